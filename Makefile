PYTHON ?= python3
BIN := .venv/bin
CASES := $(addprefix ../shared/,cases/* faults/meaning-* faults/ontario-* markets/ontario-rpp/real-winter)
# Reading an operator's statement as it is sent, or one of our own, is not built yet.
CASES += $(filter-out %/file-own-statement %/file-statement-as-sent,$(wildcard ../shared/faults/file-*))

.PHONY: bench demo site test lint cases

demo: .venv/installed
	$(BIN)/inforce demo

site: .venv/installed
	$(BIN)/mkdocs build --strict

# The site's tests begin with `mkdocs build --strict`, with or without a browser.
test: .venv/installed
	$(MAKE) --no-print-directory -j2 lint cases
	$(BIN)/pytest -q -n auto --dist loadfile

bench: .venv/installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[bench]"
	$(BIN)/python bench/run.py

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The acceptance cases are kept outside the repository.
cases: .venv/installed
	@if [ -f ../shared/run-cases ]; then INFORCE=$(BIN)/inforce $(BIN)/python ../shared/run-cases $(CASES); \
	else echo "Acceptance cases skipped: ../shared is not here."; fi

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[dev]"
	touch $@
