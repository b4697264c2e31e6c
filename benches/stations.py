#!/usr/bin/env python3
"""Times the default check of the scheme files that are named, and of random slips in them.

    benches/stations.py [--slips N] [--keep FOLDER] SCHEME...

Needs a release build and GNU time. A scheme gets slips if it is safe, and writes each row on one line.
"""

import argparse
import json
import random
import re
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from side_by_side import PROGRAM, race, row, table

REFUSED = 2
LISTS = ("clear", "conflicts", "sections", "overlap", "normal", "reverse")


@dataclass
class Slip:
    text: str
    route: str


@dataclass
class Outcome:
    verdict: str
    seconds: float
    is_blamed_first: bool


def spoil(text: str, chance: random.Random) -> Slip:
    """In a random row, a name or a bracket is dropped from a list, or a point is moved to the other lie."""
    while True:
        found = chance.choice(list(re.finditer(r"^  (\S+): \{(signal: .*)\}$", text, re.MULTILINE)))
        cells = dict(re.findall(r"(\w+): ([^,]+)", found[2]))
        column = chance.choice(LISTS)
        items = re.findall(r"\([^()]*\)|\S+", cells.get(column, ""))
        if not items:
            continue
        item = items.pop(chance.randrange(len(items)))
        cells[column] = " ".join(items)
        if column in ("normal", "reverse") and chance.random() < 0.5:
            other = "reverse" if column == "normal" else "normal"
            cells[other] = f"{cells.get(other, '')} {item}".strip()
        new = ", ".join(f"{key}: {value}" for key, value in cells.items() if value)
        return Slip(text.replace(found[0], f"  {found[1]}: {{{new}}}"), found[1])


def check(slip: Slip, folder: Path) -> Outcome | None:
    """None if the reader refuses the slip."""
    path = folder / "slip.yaml"
    path.write_text(slip.text)
    began = time.perf_counter()
    done = subprocess.run([PROGRAM, path, "--format", "json", "--timeout", "10"], capture_output=True, text=True)
    if done.returncode == REFUSED:
        return None
    result = json.loads(done.stdout)
    first = [suspect["route"] for suspect in result.get("suspects", [])[:1]]
    return Outcome(result["verdict"], time.perf_counter() - began, first == [slip.route])


def slips(scheme: Path, count: int, folder: Path, keep: Path | None) -> None:
    text, chance = scheme.read_text(), random.Random(1)
    outcomes: list[Outcome] = []
    while len(outcomes) < count:
        slip = spoil(text, chance)
        if (outcome := check(slip, folder)) is None:
            continue
        outcomes.append(outcome)
        if keep and (outcome.verdict == "undecided" or outcome.seconds > 3):
            keep.mkdir(parents=True, exist_ok=True)
            (keep / f"{scheme.stem}.{len(outcomes)}.{outcome.verdict}.yaml").write_text(slip.text)
    verdicts, seconds = [outcome.verdict for outcome in outcomes], [outcome.seconds for outcome in outcomes]
    blamed = sum(outcome.is_blamed_first for outcome in outcomes)
    times = f"{statistics.median(seconds):.2f} s", f"{max(seconds):.2f} s"
    row(scheme.name, count, verdicts.count("unsafe"), verdicts.count("undecided"), blamed, *times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("schemes", nargs="+", type=Path)
    parser.add_argument("--slips", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="a folder for the slips that are undecided or slow")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, safe = Path(scratch), []
        table("scheme", "verdict", "default check", "peak memory", "with overruns", "its check")
        for scheme in args.schemes:
            line = f"{PROGRAM} {scheme.resolve()} --format json"
            found = race({"usual": line, "overruns": f"{line} --rules overrun"}, 3, folder)
            usual, overruns = found["usual"], found["overruns"]
            verdict, strained = (json.loads(timing.output)["verdict"] for timing in (usual, overruns))
            row(scheme.name, verdict, f"{usual.seconds:.2f} s", f"{usual.megabytes:.0f} MB", strained, f"{overruns.seconds:.2f} s")
            if verdict == "safe":
                safe.append(scheme)
        if args.slips:
            table("scheme", "slips", "unsafe", "undecided", "blamed first", "median", "slowest")
            for scheme in safe:
                slips(scheme, args.slips, folder, args.keep)


if __name__ == "__main__":
    main()
