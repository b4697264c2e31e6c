#!/usr/bin/env python3
"""Times each named principle, and random conditions on two routes, on the scheme files that are named.

    benches/principles.py [--conditions N] [--matrix SCHEME] SCHEME...

Needs a release build. Each time is that of the whole check, with the scheme's own principles.
"""

import argparse
import json
import random
import statistics
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from side_by_side import PROGRAM, row, table

NAMED = ("no-deadlock", "flank-protection", "detection", "aspects")


@dataclass
class Timed:
    output: str
    seconds: float


@dataclass
class Judged:
    verdict: str
    seconds: float


def timed(*arguments: str | Path) -> Timed:
    began = time.perf_counter()
    done = subprocess.run([PROGRAM, *arguments, "--format", "json"], capture_output=True, text=True)
    return Timed(done.stdout, time.perf_counter() - began)


def judge(scheme: Path, principle: str) -> Judged:
    run = timed(scheme, "--principle", principle, "--timeout", "60")
    verdicts = {own["principle"]: own["verdict"] for own in json.loads(run.output)["principles"]}
    return Judged(verdicts[principle], run.seconds)


def conditions(scheme: Path, count: int) -> None:
    routes = [own["route"] for own in json.loads(timed("conflicts", scheme).output)["routes"]]
    chance = random.Random(1)
    judged: list[Judged] = []
    for index in range(count):
        one, other = chance.sample(routes, 2)
        judged.append(judge(scheme, f"{('never', 'possible')[index % 2]}: {one} proceed; {other} proceed"))
    verdicts, seconds = [own.verdict for own in judged], [own.seconds for own in judged]
    tally = ", ".join(f"{verdicts.count(word)} {word}" for word in ("holds", "fails", "undecided"))
    row(scheme.name, f"{count} conditions", tally, f"{statistics.median(seconds):.2f} s, at most {max(seconds):.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("schemes", nargs="*", type=Path)
    parser.add_argument("--conditions", type=int, default=20)
    parser.add_argument("--matrix", type=Path, help="a scheme for `conflicts`")
    args = parser.parse_args()
    table("scheme", "asked", "result", "time")
    for scheme in args.schemes:
        for principle in NAMED:
            judged = judge(scheme, principle)
            row(scheme.name, principle, judged.verdict, f"{judged.seconds:.2f} s")
        conditions(scheme, args.conditions)
    if args.matrix:
        run = timed("conflicts", args.matrix)
        undecided = sum(len(own["undecided"]) for own in json.loads(run.output)["routes"])
        row(args.matrix.name, "the matrix", f"{undecided} undecided", f"{run.seconds:.2f} s")


if __name__ == "__main__":
    main()
