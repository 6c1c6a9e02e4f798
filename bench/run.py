"""Times inforce beside hand-written scripts, and checks that the exact ones agree to the cent.

To run some parts alone, or smaller: python bench/run.py shares_by_hour --points 100 --rounds 1
"""

from __future__ import annotations

import argparse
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
YEAR = "2012-10..2013-09"
SHARES = ("shares_by_hour", "shares_by_month", "apportion_by_hour")
# Provisions and amendments of two invented rulebooks, and the commands that are timed on both.
HISTORIES = ((200, 40), (2000, 400))
ON_HISTORY = ("timeline", "settle", "show", "diff", "check", "docs")
PARTS = (
    "parquet",
    "csv",
    "year",
    *SHARES,
    "scale",
    "commands",
    "workbench",
    "history",
    *(f"history_{own}" for own in ON_HISTORY),
)
Command = Sequence[object]


class Timing(NamedTuple):
    seconds: float
    cpu_seconds: float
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
    peak = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    return Timing(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak)


def compare(title: str, commands: Mapping[str, Command], rounds: int) -> None:
    """Taken in turns, so that a busy moment does not favour one. The first is what the others are divided by."""
    turns = [{name: timed(command) for name, command in commands.items()} for _ in range(rounds)]
    best = {name: min(turn[name].seconds for turn in turns) for name in commands}
    print(f"\n{title} (best of {rounds})")
    for name, seconds in best.items():
        peak = max(turn[name].gigabytes for turn in turns)
        cpu, ratio = min(turn[name].cpu_seconds for turn in turns), seconds / next(iter(best.values()))
        print(f"  {name:<28}{seconds:7.2f} s{ratio:7.2f} x{peak:7.2f} GB{cpu:7.2f} s of CPU", flush=True)


def workload(
    name: str, points: int, periods: str = "2012-10", suffix: str = ".parquet", rules: str = "ontario"
) -> Path:
    """Made once. It gets its name only when it is whole."""
    folder = DATA / f"{name}-{points}"
    if not folder.exists():
        timed([sys.executable, HERE / "workload.py", folder.with_suffix(".part"), points, periods, suffix, rules])
        folder.with_suffix(".part").rename(folder)
    return folder


def settle(data: Path, out: Path, period: str = "2012-10", amount: str = "NEMSC") -> Command:
    return [*INFORCE, "settle", data, "--period", period, "--only", amount, "--out", out, "--replace"]


def against_scripts(title: str, data: Path, scratch: Path, rounds: int, period: str = "2012-10") -> None:
    """The pandas script reads only one month."""
    libraries = ("Polars", "DuckDB") if period == YEAR else ("Polars", "DuckDB", "pandas")
    scripts = {
        f"{name} by hand": [sys.executable, HERE / "by_hand" / f"with_{name.lower()}.py", data, scratch / f"{name}.csv"]
        for name in libraries
    }
    compare(title, {**scripts, "inforce settle": settle(data, scratch / "run", period)}, rounds)
    # In a process of its own, because a child's peak memory starts from its parent's.
    with ProcessPoolExecutor(1) as pool:
        print(pool.submit(agreement, scratch, "pandas" in libraries).result(), flush=True)


def shares(amount: str, data: Path, scratch: Path, rounds: int) -> None:
    commands = {
        "Polars by hand": [sys.executable, HERE / "by_hand" / "shares.py", data, amount, scratch / "shares.csv"],
        "inforce settle": [*settle(data, scratch / "shares", amount=amount), "--rulebook", HERE / "shares"],
    }
    compare(amount, commands, rounds)
    with ProcessPoolExecutor(1) as pool:
        print(
            pool.submit(same_shares, scratch / "shares" / f"{amount}.csv", scratch / "shares.csv").result(), flush=True
        )


def same_shares(ours: Path, theirs: Path) -> str:
    if wrong := (found := amounts(ours)) ^ amounts(theirs):
        raise ValueError(f"inforce and Polars disagree, as on {min(wrong)}")
    return f"  Polars and inforce agree on all {len(found):,} results."


def agreement(scratch: Path, with_floats: bool) -> str:
    ours = amounts(scratch / "run" / "NEMSC.csv")
    for name in ("Polars", "DuckDB"):
        if wrong := ours ^ amounts(scratch / f"{name}.csv"):
            raise ValueError(f"inforce and {name} disagree, as on {min(wrong)}")
    floats = f" Floats are wrong on {len(ours - amounts(scratch / 'pandas.csv')):,}." if with_floats else ""
    return f"  Polars, DuckDB and inforce agree on all {len(ours):,} results.{floats}"


def amounts(path: Path) -> set[tuple[str, ...]]:
    headings, *rows = (line.split(",") for line in path.read_text().splitlines())
    at = headings.index("value")
    return {(*row[:at], cents(row[at])) for row in rows}


def cents(text: str) -> str:
    whole, _, part = text.partition(".")
    return str(int(whole + part.ljust(2, "0")))


def growth(points: int, scratch: Path, rounds: int) -> None:
    month = workload("month", points)
    larger = {
        "one month": settle(month, scratch / "run"),
        "ten times the points": settle(workload("month", points * 10), scratch / "wide"),
        "twelve months": settle(workload("year", points, YEAR), scratch / "year", YEAR),
        "impact": [*INFORCE, "impact", month, "--period", "2012-10", "--only", "NEMSC", "--without", "MR-00393"],
    }
    compare("Growth", larger, rounds)


def other_commands(points: int, scratch: Path, rounds: int) -> None:
    timed(settle(workload("month", points), scratch / "run"))
    others = ["--help", "timeline", "show", "diff MR-00393", "diff 2012-01-01 2026-01-01", "check"]
    commands: dict[str, Command] = {name: [*INFORCE, *name.split()] for name in others}
    keys = f"participant=MP{47 % (points * 3 // 10):04d}", "date=2012-10-15", "hour=3"
    compare("Other commands", {**commands, "explain": [*INFORCE, "explain", scratch / "run", "NEMSC", *keys]}, rounds)


def history(names: Sequence[str], scratch: Path, rounds: int) -> None:
    folders = {f"{size[0]:,} and {size[1]}": scratch / f"history-{size[0]}" for size in HISTORIES}
    for folder, size in zip(folders.values(), HISTORIES, strict=True):
        timed([sys.executable, HERE / "history.py", folder, *size])
        # Fills the cache of rule files, as any earlier command would have.
        timed([*INFORCE, "timeline", "--rulebook", folder])
    for name in names:
        commands = {size: [*on_history(name, folder), "--rulebook", folder] for size, folder in folders.items()}
        compare(f"{name}, by provisions and amendments", commands, 1 if name == "docs" else rounds)


def on_history(name: str, folder: Path) -> Command:
    if name == "settle":
        return settle(folder / "data", folder / "run", "2010-09", "charge_1")
    further: dict[str, Command] = {"diff": ["AM-0020"], "docs": ["--out", folder / "site"]}
    return [*INFORCE, name, *further.get(name, [])]


def main(parts: Sequence[str], points: int, rounds: int) -> None:
    # As pip does for an installed package, and did for the scripts' libraries.
    compileall.compile_dir(HERE.parent / "engine", quiet=1)
    rows = f"{points * 31 * 288:,} rows"
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        if "parquet" in parts:
            against_scripts(f"{rows} from Parquet", workload("month", points), scratch, rounds)
        if "csv" in parts:
            against_scripts(f"{rows} from CSV", workload("month-csv", points, suffix=".csv"), scratch, rounds)
        if "year" in parts:
            against_scripts("Twelve months from Parquet", workload("year", points, YEAR), scratch, rounds, YEAR)
        for amount in (own for own in SHARES if own in parts):
            shares(amount, workload("shares", points, rules="shares"), scratch, rounds)
        if "scale" in parts:
            growth(points, scratch, rounds)
        if "commands" in parts:
            other_commands(points, scratch, rounds)
        if "workbench" in parts:
            # Imported here, so that the other parts need no browser.
            import workbench

            workbench.main(rounds)
        if names := [own for own in ON_HISTORY if {"history", f"history_{own}"} & set(parts)]:
            history(names, scratch, rounds)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    parser.add_argument("--points", type=int, default=1000, help="metering points, each with 8,928 rows a month")
    parser.add_argument("--rounds", type=int, default=5, help="how often each command is timed")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}. The parts are {', '.join(PARTS)}.")
    if given.points < 10 or given.rounds < 1:
        parser.error("it takes at least 10 points and 1 round")
    main(given.parts or PARTS, given.points, given.rounds)
