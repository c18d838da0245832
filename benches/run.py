#!/usr/bin/env python3
"""Measure skelgen and print the tables of docs/performance.md.

    benches/run.py [SECTION ...]

The sections are limit, peers, growth, scale, tool and build; the default is all of them.
Peak memory comes from GNU time, which must be on PATH as `time`.
"""

import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SCRATCH = tempfile.TemporaryDirectory()
EXTENSIONS = {"sax": "grits", "actors": "act", "freest": "fst", "epass": "eps", "thk": "thk"}
CHANNEL_WORKLOADS = ("prodcons", "backlog")

# The original tools on the same machine: CPU seconds, peak MB, and the speed-up aimed at.
BASELINE = [
    ("Grits", "sax seq 14", 0.88, 115, 30),
    ("Grits", "sax conc 1500", 6.9, 348, 30),
    ("Grits", "sax map 12", 4.3, 86, 30),
    ("Necro's OCaml", "actors fib 21", 2.7, 9, 100),
    ("Necro's OCaml", "actors pingpong 30000", 5.7, 11, 100),
    ("Necro's OCaml", "actors ring 400 300", 9.3, 10, 100),
    ("Necro's OCaml", "actors prodcons 30000", 5.5, 13, 100),
    ("FreeST 3.2", "freest fib 27", 3.6, 38, 15),
    ("FreeST 3.2", "freest tree 15", 2.6, 40, 15),
    ("FreeST 3.2", "freest pingpong 100000", 5.6, 30, 15),
    ("ePass", "epass double 16", 2.4, 7, 50),
    ("ePass", "epass pipeline 400", 5.9, 26, 50),
    ("ePass", "epass raise 1000", 3.2, 21, 50),
]

# Each workload, and one with about ten times its work or more.
GROWTH = [
    ("sax seq 14", "sax seq 18"),
    ("sax conc 1500", "sax conc 15000"),
    ("sax map 12", "sax map 16"),
    ("actors fib 21", "actors fib 26"),
    ("actors pingpong 30000", "actors pingpong 300000"),
    ("actors ring 400 300", "actors ring 4000 3000"),
    ("actors prodcons 30000", "actors prodcons 300000"),
    ("freest fib 27", "freest fib 32"),
    ("freest tree 15", "freest tree 19"),
    ("freest pingpong 100000", "freest pingpong 1000000"),
    ("epass double 16", "epass double 20"),
    ("epass pipeline 400", "epass pipeline 4000"),
    ("epass pipeline 4000", "epass pipeline 40000"),
    ("epass raise 1000", "epass raise 10000"),
    ("epass raise 10000", "epass raise 100000"),
    ("epass abandon 10000", "epass abandon 100000"),
    ("thk pingpong 100000", "thk pingpong 1000000"),
    ("thk clients 10000", "thk clients 100000"),
]

SCALE = [
    "sax seq 20",
    "sax seq 22",
    "actors ring 1000000 1000000",
    "actors pingpong 1000000",
    "actors idle 100000 0",
    "actors idle 100000 1000000",
]


@dataclass
class Cost:
    seconds: float
    fastest: float
    megabytes: float
    stdout: str
    stderr: str

    def cells(self) -> list[str]:
        return [duration(self.seconds), f"{self.megabytes:.1f}"]


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.1f} ms"


def cpu_seconds(command: Sequence[object]) -> float:
    child = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, child.returncode, usage = os.wait4(child.pid, 0)
    return usage.ru_utime + usage.ru_stime


def compare(commands: Sequence[Sequence[object]], status: int = 0) -> list[Cost]:
    """For each command, the median CPU time of its runs, and the peak memory of one more.

    The commands take turns, so that a slow spell of the machine falls on all alike.
    """
    times = [[cpu_seconds(command)] for command in commands]
    for _ in range(20 if times[0][0] < 0.2 else 8 if times[0][0] < 2 else 2):
        for own, command in zip(times, commands):
            own.append(cpu_seconds(command))
    report = Path(SCRATCH.name) / "memory"
    costs = []
    for own, command in zip(times, commands):
        words = ["time", "-q", "-f", "%M", "-o", str(report), *map(str, command)]
        done = subprocess.run(words, capture_output=True, text=True, check=False)
        if done.returncode != status:
            sys.exit(f"{command} exited with {done.returncode}:\n{done.stderr}")
        megabytes = int(report.read_text()) / 1024
        costs.append(Cost(statistics.median(own), min(own), megabytes, done.stdout, done.stderr))
    return costs


def measure(*command: object, status: int = 0) -> Cost:
    return compare([command], status)[0]


def executable(name: str, *arguments: str) -> Path:
    """Build with cargo, and find the executable of this name among what it made."""
    command = ["cargo", *arguments, "--quiet", "--message-format", "json"]
    lines = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()
    made = (json.loads(line) for line in lines)
    return next(Path(m["executable"]) for m in made if m.get("executable") and m["target"]["name"] == name)


def bench(name: str) -> Path:
    return executable(name, "bench", "--no-run", "--features", "benchmarks", "--bench", name)


def generated(name: str, script: str, *arguments: str) -> Path:
    path = Path(SCRATCH.name) / name
    with path.open("w") as file:
        subprocess.run([sys.executable, ROOT / "benches/workloads" / script, *arguments], stdout=file, check=True)
    return path


def workload(description: str) -> Path:
    language, kind, *sizes = description.split()
    extension = "chan" if kind in CHANNEL_WORKLOADS else EXTENSIONS[language]
    return generated(f"{description}.{extension}", f"{language}.py", kind, *sizes)


def run(tool: Path, description: str) -> tuple[Cost, int]:
    """The cost of a workload, and how many steps it takes."""
    cost = measure(tool, "run", "--stats", workload(description))
    return cost, int(re.findall(r"steps: (\d+)", cost.stderr)[0])


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n## {title}\n\n| {' | '.join(header)} |\n|---|{'---:|' * (len(header) - 1)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def limit(_tool: Path) -> None:
    program = bench("limit")
    cases: list[tuple[str, str, str, object]] = [
        ("imperative, with `match`", "imp", "generated", 5_000_000),
        ("imperative, rule by rule", "imp", "by-rules", 5_000_000),
        ("lambda-calculus machine, `fib 30`", "lambda", "generated", 30),
        ("SAX on the scheduler, `conc 15000`", "sax", "generated", workload("sax conc 15000")),
    ]

    def row(title: str, name: str, variant: str, size: object) -> list[str]:
        ours, theirs = compare([(program, name, variant, size), (program, name, "by-hand", size)])
        if ours.stdout != theirs.stdout:
            sys.exit(f"{title}: the results differ")
        return [title, *ours.cells(), *theirs.cells(), f"{ours.seconds / theirs.seconds:.2f}"]

    header = ["semantics", "generated", "MB", "by hand", "MB", "ratio"]
    table("Against hand-written Rust", header, (row(*case) for case in cases))


def peers(tool: Path) -> None:
    def row(cost: Cost, peer: str, description: str, seconds: float, megabytes: int, target: int) -> list[str]:
        theirs = [peer, f"{seconds} s", str(megabytes)]
        gains = [f"{seconds / ours:.0f}" for ours in (cost.seconds, cost.fastest)]
        return [f"`{description}`", *cost.cells(), *theirs, *gains, str(target)]

    costs = compare([(tool, "run", workload(line[1])) for line in BASELINE])
    header = ["workload", "skelgen", "MB", "original", "time", "MB", "times faster", "in the fastest run", "aim"]
    table("Against the original tools", header, (row(cost, *line) for cost, line in zip(costs, BASELINE)))


def growth(tool: Path) -> None:
    def row(small: str, large: str) -> list[str]:
        (before, few), (after, many) = run(tool, small), run(tool, large)
        ratios = (after.seconds / before.seconds, after.megabytes / before.megabytes)
        per_step = [f"{ratio * few / many:.2f}" for ratio in ratios]
        return [f"`{small}` to `{large.split(maxsplit=2)[2]}`", f"{many / few:.1f}", *after.cells(), *per_step]

    header = ["workload", "times the steps", "time", "MB", "growth in time a step", "growth in memory a step"]
    table("Growth", header, (row(*pair) for pair in GROWTH))


def scale(tool: Path) -> None:
    table("Large runs", ["workload", "time", "MB"], ([f"`{name}`", *run(tool, name)[0].cells()] for name in SCALE))

    def rally(file: Path) -> list[str]:
        costs = (measure(tool, "run", "--max-steps", steps, file, status=4) for steps in (10**6, 10**7))
        return [f"`{file.name}`", *(cell for cost in costs for cell in cost.cells())]

    header = ["program", "1,000,000 steps", "MB", "10,000,000 steps", "MB"]
    table("Endless ping-pong", header, map(rally, sorted((ROOT / "benches/workloads/endless").iterdir())))
    explored = measure(tool, "explore", "--stats", ROOT / "examples/actors/philosophers.chan", status=3)
    print(f"\nSix dining philosophers, explored completely in {duration(explored.seconds)}:\n")
    print("\n".join(f"    {line}" for line in explored.stderr.splitlines() if re.match(r"[a-z ]+: [\d.]+", line)))
    pairs = generated("pairs.tsv", "freest_pairs.py")
    print(f"\nFreeST type equivalence:\n\n    {measure(bench('equivalence'), pairs).stdout.strip()}")


def tool_itself(tool: Path) -> None:
    roots = [ROOT / "languages" / f"{name}.skel" for name in ("sax", "translators", "epass", "thk", "freest")]
    sizes = [generated(f"{lines}-lines.skel", "skel.py", str(lines)) for lines in (5_000, 50_000)]
    out = Path(SCRATCH.name) / "crates"

    def row(file: Path) -> list[str]:
        built = measure(tool, "build", file, "--out", out / file.stem)
        return [f"`{file.name}`", *measure(tool, "check", file).cells(), *built.cells()]

    table("The tool itself", ["semantics", "check", "MB", "build", "MB"], map(row, roots + sizes))
    small = measure(tool, "run", ROOT / "examples/sax/bank.grits")
    print(f"\n`skelgen run examples/sax/bank.grits` takes {duration(small.seconds)}.")


def build(_tool: Path) -> None:
    started = time.monotonic()
    command = ["cargo", "build", "--quiet", "--release", "--target-dir", f"{SCRATCH.name}/cold"]
    subprocess.run(command, cwd=ROOT, check=True)
    print(f"\nA cold release build takes {time.monotonic() - started:.0f} s of wall time.")


SECTIONS: dict[str, Callable[[Path], None]] = {
    "limit": limit,
    "peers": peers,
    "growth": growth,
    "scale": scale,
    "tool": tool_itself,
    "build": build,
}


def main() -> None:
    chosen = sys.argv[1:] or list(SECTIONS)
    if not set(chosen) <= set(SECTIONS) or not shutil.which("time"):
        sys.exit(__doc__)
    for name in chosen:
        # Asked for anew, since building a benchmark may replace it.
        SECTIONS[name](executable("skelgen", "build", "--release"))


if __name__ == "__main__":
    main()
