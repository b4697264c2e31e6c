#!/usr/bin/env python3
"""Times ixlcheck beside its peers, whole process, and prints the tables of docs/performance.md.

Needs a release build, gcc, GNU time, and Debian's rumur, spin and berkeley-abc. Name parts to run only those:
search, proof, corridors, termini, slips, workflow, planning, protocol, monitor. Commands that are compared take
turns, so that they share any noise.
"""

import json
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PEERS = ROOT / "benches" / "peers"
PROGRAM = ROOT / "target" / "release" / "ixlcheck"
JUNCTION = ROOT / "schemes" / "double_junction.yaml"
HALT = f"{PEERS / 'halt.yaml'} --length short --points routed"
CORRIDORS = {"station": (1, 6), "wide station": (1, 22), "line of 4": (4, 6), "line of 40": (40, 6)}


@dataclass
class Timing:
    seconds: float
    megabytes: float
    output: str


def shell(line: str, folder: Path) -> str:
    return subprocess.run(line, shell=True, cwd=folder, check=True, capture_output=True, text=True).stdout


def timed(line: str, folder: Path) -> tuple[float, str]:
    began = time.perf_counter()
    done = subprocess.run(line.split(), cwd=folder, capture_output=True, text=True)
    if done.returncode not in (0, 1):
        sys.exit(f"{line}: exit {done.returncode}\n{done.stdout}{done.stderr}")
    return time.perf_counter() - began, done.stdout


def race(lines: dict[str, str], rounds: int, folder: Path) -> dict[str, Timing]:
    """The median time of each command. A first run, which is not timed, gives its output and peak memory."""
    first = {}
    for name, line in lines.items():
        _, output = timed(f"time -f %M -o peak {line}", folder)
        first[name] = (int((folder / "peak").read_text().split()[-1]) * 1024 / 1e6, output)
    times = [{name: timed(line, folder)[0] for name, line in lines.items()} for _ in range(rounds)]
    return {name: Timing(statistics.median(row[name] for row in times), *first[name]) for name in lines}


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def table(*headings: str) -> None:
    print()
    row(*headings)
    row(*["---"] * len(headings))


def corridor(name: str, folder: Path) -> Path:
    path = folder / f"{name.replace(' ', '_')}.yaml"
    if not path.exists():
        stations, platforms = CORRIDORS[name]
        path.write_text(shell(f"cargo run -q --release --example corridor {stations} {platforms}", ROOT))
        path.write_text(shell(f"{PROGRAM} derive {path}", folder))
    return path


def search(folder: Path) -> None:
    flags = "--deadlock-detection off --threads 2 --counterexample-trace off"
    shell(f"rumur {flags} -o dj.c {PEERS}/double_junction.m", folder)
    shell("gcc -std=c11 -O3 -march=native -mcx16 dj.c -o dj -lpthread", folder)
    shell(f"spin -a {PEERS}/double_junction.pml && gcc -O2 -DSAFETY -DNOREDUCE -DBFS -DMEMLIM=8000 -o pan pan.c", folder)
    own = f"{PROGRAM} --engine search --format json --threads"
    cases = {
        "double junction": f"{own} 2 {JUNCTION}",
        "halt, 2 short trains, routed": f"{own} 2 {HALT} --trains 2",
        "double junction, overruns": f"{own} 2 {JUNCTION} --rules overrun",
    }
    peers = {"Rumur, 2 threads": "./dj", "SPIN": "./pan -w22", "ixlcheck, 1 thread": f"{own} 1 {JUNCTION}"}
    found = race(peers | cases, 15, folder)
    base = found["double junction"]
    table("program", "time", "peak memory", "against ixlcheck on 2 threads")
    for name, timing in [*((name, found[name]) for name in peers), ("ixlcheck, 2 threads", base)]:
        assert "1375920" in timing.output, f"{name} counts other states: {timing.output}"
        row(name, f"{timing.seconds:.3f} s", f"{timing.megabytes:.0f} MB", f"{timing.seconds / base.seconds:.2f}")
    table("case", "states", "transitions", "time", "ns per transition", "against the first")
    first = base.seconds / json.loads(base.output)["transitions"]
    for name in cases:
        result, seconds = json.loads(found[name].output), found[name].seconds
        each = seconds / result["transitions"]
        counts = f"{result['states']:,}", f"{result['transitions']:,}"
        row(name, *counts, f"{seconds:.3f} s", f"{each * 1e9:.1f}", f"{each / first:.2f}")


def proof(folder: Path) -> None:
    (folder / "script").write_text(f"read {PEERS}/halt.blif; strash; pdr -T 60\n")
    found = race({"ABC pdr": "berkeley-abc -f script", "ixlcheck": f"{PROGRAM} {HALT} --engine prove"}, 1, folder)
    assert "Property proved" in found["ABC pdr"].output and found["ixlcheck"].output.startswith("SAFE")
    table("program", "time", "against ixlcheck")
    for name, timing in found.items():
        row(name, f"{timing.seconds:.4f} s", f"{timing.seconds / found['ixlcheck'].seconds:.0f}")


def corridors(folder: Path) -> None:
    jobs = {
        "prove": "{} --engine prove",
        "prove, short trains": "{} --engine prove --length short",
        "default check": "{}",
        "prove with report": "{} --engine prove --report report.html",
        "lint": "lint {}",
    }
    lines = {f"{name}: {job}": f"{PROGRAM} {rest.format(corridor(name, folder))}" for name in CORRIDORS for job, rest in jobs.items()}
    found = race(lines, 3, folder)
    table("scheme", "routes", *jobs, "peak memory to prove")
    for name in CORRIDORS:
        routes = corridor(name, folder).read_text().count("{signal:")
        times = [f"{found[f'{name}: {job}'].seconds:.3f} s" for job in jobs]
        row(name, f"{routes:,}", *times, f"{found[f'{name}: prove'].megabytes:.0f} MB")
    small, large = found["line of 4: prove"], found["line of 40: prove"]
    print(f"\nFrom 4 stations to 40: time {large.seconds / small.seconds:.1f}, memory {large.megabytes / small.megabytes:.1f}")


def terminus(lines: int, folder: Path, overruns: bool = False) -> Path:
    """Two ladders of crossovers, then three platforms to a line. With overruns, each starter has a track of its own."""
    plan: dict[str, list[list[str]]] = {"lines": []}
    points: dict[str, dict[str, str]] = {}
    signals: dict[str, dict[str, str]] = {}
    platforms = []
    for line in range(lines):
        across = {f"X{line}a": f"X{line - 1}b", f"X{line}b": f"X{line + 1}a", f"Y{line}a": f"Y{line + 1}b", f"Y{line}b": f"Y{line - 1}a"}
        across = {track: far for track, far in across.items() if 0 <= int(far[1:-1]) < lines}
        tails = [[f"D{line}_{n}"] * overruns + [f"Pl{line}_{n}"] for n in range(3)]
        run = [f"Line{line}", f"A{line}", *across, f"F{line}_1", f"F{line}_2", *tails[0]]
        across |= {f"F{line}_{n}": tails[n][0] for n in (1, 2)}
        for track, far in across.items():
            toe, normal = (run[run.index(track) + step] for step in ((1, -1) if track.endswith("a") else (-1, 1)))
            points[f"P{track}"] = {"track": track, "toe": toe, "normal": normal, "reverse": far}
        plan["lines"] += [run, *([track, far] for track, far in across.items()), *(tail for tail in tails[1:] if overruns)]
        signals |= {f"S{run[at]}": {"from": run[at], "to": run[at + 1]} for at in (0, 1)}
        for n, tail in enumerate(tails):
            signals[f"S{tail[-1]}"] = {"from": tail[-1], "to": tail[0] if overruns else f"F{line}_{n or 2}"}
            platforms.append(tail[-1])
    ends = [f"Line{line}" for line in range(lines)]
    path = folder / f"terminus_{lines}_{overruns}.yaml"
    path.write_text(json.dumps({"format": 1, "entries": ends, "exits": ends, "turnbacks": platforms, "points": points, "signals": signals} | plan))
    path.write_text(shell(f"{PROGRAM} derive {path}" + " --overlap --rules overrun" * overruns, folder))
    return path


def termini(folder: Path) -> None:
    paths = {f"{lines} lines": terminus(lines, folder) for lines in (4, 8)}
    paths["8 lines, format 2, overruns"] = terminus(8, folder, True)
    found = race({name: f"{PROGRAM} {path}" for name, path in paths.items()}, 3, folder)
    table("terminus", "routes", "default check", "peak memory")
    for name, timing in found.items():
        assert timing.output.startswith("SAFE"), timing.output
        row(name, f"{paths[name].read_text().count('{signal:'):,}", f"{timing.seconds:.2f} s", f"{timing.megabytes:.0f} MB")
    table("certificate", "size", "certify")
    for name, path in {"line of 40": corridor("line of 40", folder), "terminus of 8 lines": paths["8 lines"]}.items():
        shell(f"{PROGRAM} {path} --certificate proof", folder)
        timing = race({name: f"{PROGRAM} certify {path} proof"}, 3, folder)[name]
        assert "ACCEPTED" in timing.output, timing.output
        row(name, f"{(folder / 'proof').stat().st_size / 1e3:.0f} kB", f"{timing.seconds:.2f} s")


def spoil(text: str, chance: random.Random) -> tuple[str, str]:
    """One slip in a random row: a name dropped, a point the wrong way, or a lock released early. Returns the route too."""
    found = chance.choice(list(re.finditer(r"^  (\S+): \{(signal: .*)\}$", text, re.MULTILINE)))
    route, cells = found[1], {key: value.split() for key, value in re.findall(r"(\w+): ([^,]+)", found[2])}
    lies = [lie for lie in ("normal", "reverse") if lie in cells]
    kind = chance.choice(["clear"] + ["conflicts"] * ("conflicts" in cells) + ["release", "wrong", "missing"] * bool(lies))
    column = kind if kind in cells else chance.choice(lies)
    item = chance.choice(cells[column])
    if kind in ("release", "missing"):
        entry = rf"(?m)^(  {item}: \{{(?:.*, )?){route}: [^,}}]+(, )?"
        text = re.sub(entry, rf"\g<1>{route}: {cells['clear'][0]}\2" if kind == "release" else r"\1", text)
    if kind != "release":
        cells[column].remove(item)
    if kind == "wrong":
        cells.setdefault("reverse" if column == "normal" else "normal", []).append(item)
    new = ", ".join(f"{key}: {' '.join(names)}" for key, names in cells.items() if names)
    return text.replace(found[0], f"  {route}: {{{new}}}"), route


def slips(folder: Path) -> None:
    table("scheme", "slips", "unsafe", "blamed first", "median", "slowest")
    for name, path in {"line of 40": corridor("line of 40", folder), "terminus of 8 lines": terminus(8, folder)}.items():
        text, chance, times, blamed = path.read_text(), random.Random(1), [], []
        for _ in range(20):
            spoiled, route = spoil(text, chance)
            (folder / "slip.yaml").write_text(spoiled)
            seconds, output = timed(f"{PROGRAM} slip.yaml --format json --timeout 60", folder)
            times.append(seconds)
            if (suspects := json.loads(output).get("suspects")) is not None:
                blamed.append([suspect["route"] for suspect in suspects[:1]] == [route])
        row(name, len(times), len(blamed), sum(blamed), f"{statistics.median(times):.2f} s", f"{max(times):.2f} s")


def times(lines: dict[str, str], folder: Path) -> None:
    table("job", "time", "peak memory")
    for name, timing in race({name: f"{PROGRAM} {line}" for name, line in lines.items()}, 3, folder).items():
        row(name, f"{timing.seconds:.2f} s", f"{timing.megabytes:.0f} MB")


def workflow(folder: Path) -> None:
    station, big = corridor("station", folder), terminus(8, folder)
    route = re.findall(r"(?m)^  (\S+): \{signal:", big.read_text())[100]
    places = {"the station": f"{station}", "one route of the terminus of 8 lines": f"{big} {route}"}
    times({f"`{job}` on {name}": f"{job} {place}" for name, place in places.items() for job in ("why", "tests")}, folder)


def planning(folder: Path) -> None:
    jobs = {"check the moving-block example": str(ROOT / "schemes" / "format2" / "moving_block.yaml")}
    plans = {"the line of 4": corridor("line of 4", folder), "the terminus of 4 lines": terminus(4, folder)}
    times(jobs | {f"`capacity --routes-only` on {name}": f"capacity {path} --routes-only" for name, path in plans.items()}, folder)


def journeys(name: str, routes: dict[str, list[str]], trains: list[list[str]], folder: Path) -> str:
    named = {f"T{number}": legs for number, legs in enumerate(trains, 1)}
    (folder / name).write_text(json.dumps({"format": 1, "routes": routes, "trains": named}))
    return f"protocol {name} --format json"


def protocol(folder: Path) -> None:
    shell(f"rumur --deadlock-detection off --threads 2 --counterexample-trace off -o r.c {PEERS}/reservation.m", folder)
    shell("gcc -std=c11 -O3 -march=native -mcx16 r.c -o r -lpthread", folder)
    own = f"{PROGRAM} {journeys('three.yaml', {'R': ['A', 'B']}, [['R']] * 3, folder)} --threads 2"
    found = race({"Rumur, 2 threads": "./r", "ixlcheck, 2 threads": own}, 15, folder)
    table("program", "time", "peak memory", "against ixlcheck")
    for name, timing in found.items():
        assert "674391" in timing.output, f"{name} counts other states: {timing.output}"
        row(name, f"{timing.seconds:.2f} s", f"{timing.megabytes:.0f} MB", f"{timing.seconds / found['ixlcheck, 2 threads'].seconds:.1f}")
    chance = random.Random(1)
    routes = {f"R{first}": [f"K{first + step}" for step in range(4)] for first in range(197)}
    crowd = journeys("crowd.yaml", routes, [chance.sample(sorted(routes), 1) for _ in range(50)], folder)
    times({"1,000 runs of 50 trains, each needing 4 resources out of 200": f"{crowd} --simulate 1000"}, folder)


def monitor(folder: Path) -> None:
    table("job", "records", "time", "records a second", "peak memory")
    scheme = corridor("line of 4", folder)
    for events in (100_000, 1_000_000):
        shell(f"{PROGRAM} simulate {scheme} --events {events} --commands > log.csv", folder)
        records = (folder / "log.csv").read_bytes().count(b"\n") - 1
        line = f"{PROGRAM} monitor {scheme} log.csv --format json"
        for name, timing in race({"monitor": line, "filter": f"{line} --filter"}, 5, folder).items():
            assert "code" not in timing.output, timing.output[:1000]
            rate = f"{records / timing.seconds / 1e6:.1f} million"
            row(name, f"{records:,}", f"{timing.seconds:.3f} s", rate, f"{timing.megabytes:.0f} MB")


def main() -> None:
    parts: dict[str, Callable[[Path], None]] = {part.__name__: part for part in (search, proof, corridors, termini, slips, workflow, planning, protocol, monitor)}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or parts:
            parts[name](Path(scratch))


if __name__ == "__main__":
    main()
