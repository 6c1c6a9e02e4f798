PYTHON ?= python3
BIN := .venv/bin
# Python compiles the few modules that are used as it goes, which is much quicker than pip compiling them all.
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable
unexport PYTHONDONTWRITEBYTECODE
# One more than there are cores, because the browser and cluster tests spend much of their time waiting.
WORKERS = $(shell $(PYTHON) -c "import os; print(min(os.cpu_count() or 1, 8) + 1)")

.PHONY: bench demo site test lint pytest

demo: .venv/installed
	$(BIN)/inforce demo

site: .venv/installed
	$(BIN)/mkdocs build --strict

test: .venv/installed-dev
	$(MAKE) --no-print-directory -j2 pytest lint

# The site's tests begin with `mkdocs build --strict`, with or without a browser.
pytest: .venv/installed-dev
	$(BIN)/pytest -q -n $(WORKERS) --dist loadfile --no-loadscope-reorder

bench: .venv/installed-bench
	$(BIN)/python bench/run.py

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(INSTALL) ".[$*]"
	touch $@ .venv/installed
