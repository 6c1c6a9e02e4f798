"""Times inforce beside hand-written scripts, and checks that the exact ones agree to the cent.

Name parts to run only those: python bench/run.py parquet commands
"""

from __future__ import annotations

import compileall
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).parent
DATA, INFORCE = HERE / "data", [sys.executable, "-m", "inforce"]
PARTS = ("parquet", "csv", "scale", "commands")
ROUNDS = 5
Command = Sequence[object]


class Timing(NamedTuple):
    seconds: float
    gigabytes: float


def timed(command: Command) -> Timing:
    """The whole process, from start to exit."""
    start = time.perf_counter()
    with tempfile.TemporaryFile() as errors:
        process = subprocess.Popen(list(map(str, command)), cwd=HERE, stdout=subprocess.DEVNULL, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            errors.seek(0)
            sys.exit(f"{' '.join(map(str, command))} failed:\n{errors.read().decode()}")
    return Timing(time.perf_counter() - start, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024))


def compare(title: str, commands: Mapping[str, Command]) -> None:
    """Taken in turns, so that a busy moment does not favour one. The first is what the others are divided by."""
    turns = [{name: timed(command) for name, command in commands.items()} for _ in range(ROUNDS)]
    best = {name: min(turn[name].seconds for turn in turns) for name in commands}
    print(f"\n{title} (best of {ROUNDS})")
    for name, seconds in best.items():
        peak = max(turn[name].gigabytes for turn in turns)
        print(f"  {name:<28}{seconds:7.2f} s{seconds / next(iter(best.values())):7.2f} x{peak:7.2f} GB", flush=True)


def workload(name: str, points: int = 1000, periods: str = "2012-10", suffix: str = ".parquet") -> Path:
    timed([sys.executable, HERE / "workload.py", DATA / name, points, periods, suffix])
    return DATA / name


def settle(data: Path, out: Path, period: str = "2012-10") -> Command:
    return [*INFORCE, "settle", data, "--period", period, "--only", "NEMSC", "--out", out, "--replace"]


def against_scripts(title: str, data: Path, scratch: Path) -> None:
    scripts = {
        f"{name} by hand": [sys.executable, HERE / "by_hand" / f"with_{name.lower()}.py", data, scratch / f"{name}.csv"]
        for name in ("Polars", "DuckDB", "pandas")
    }
    compare(title, {**scripts, "inforce settle": settle(data, scratch / "run")})
    # In a process of its own, because a child's peak memory starts from its parent's.
    with ProcessPoolExecutor(1) as pool:
        print(pool.submit(agreement, scratch).result(), flush=True)


def agreement(scratch: Path) -> str:
    ours = amounts(scratch / "run" / "NEMSC.csv")
    for name in ("Polars", "DuckDB"):
        if wrong := ours ^ amounts(scratch / f"{name}.csv"):
            raise ValueError(f"inforce and {name} disagree, as on {min(wrong)}")
    missed = len(ours - amounts(scratch / "pandas.csv"))
    return f"  Polars, DuckDB and inforce agree on all {len(ours):,} results. Floats are wrong on {missed:,}."


def amounts(path: Path) -> set[tuple[str, ...]]:
    rows = (line.split(",") for line in path.read_text().splitlines()[1:])
    return {(*row[:3], cents(row[3])) for row in rows}


def cents(text: str) -> str:
    whole, _, part = text.partition(".")
    return str(int(whole + part.ljust(2, "0")))


def main(parts: Sequence[str]) -> None:
    # As pip does for an installed package, and did for the scripts' libraries.
    compileall.compile_dir(HERE.parent / "engine", quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        scratch, month = Path(folder), workload("month")
        one = settle(month, scratch / "run")
        if "parquet" in parts:
            against_scripts("8.9 million rows from Parquet", month, scratch)
        if "csv" in parts:
            against_scripts("8.9 million rows from CSV", workload("month-csv", suffix=".csv"), scratch)
        if "scale" in parts:
            year = "2012-10..2013-09"
            larger = {
                "one month": one,
                "ten times the points": settle(workload("wide", points=10_000), scratch / "wide"),
                "twelve months": settle(workload("year", periods=year), scratch / "year", year),
                "impact": [
                    *INFORCE,
                    "impact",
                    month,
                    "--period",
                    "2012-10",
                    "--only",
                    "NEMSC",
                    "--without",
                    "MR-00393",
                ],
            }
            compare("Growth", larger)
        if "commands" in parts:
            timed(one)
            keys = "participant=MP0047", "date=2012-10-15", "hour=3"
            others = ["--help", "timeline", "show", "diff MR-00393", "diff 2012-01-01 2026-01-01", "check"]
            commands: dict[str, Command] = {name: [*INFORCE, *name.split()] for name in others}
            compare("Other commands", {**commands, "explain": [*INFORCE, "explain", scratch / "run", "NEMSC", *keys]})


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"There is no part {min(unknown)}. The parts are {', '.join(PARTS)}.")
    main(sys.argv[1:] or PARTS)
