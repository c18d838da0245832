#!/usr/bin/env python3
"""Measure skelgen and print the tables of docs/performance.md.

The default is every section. Peak memory comes from GNU time, which must be on PATH as `time`.
The section `workbenches` needs Debian's `maude` and `racket`, and leaves out whichever is missing.
"""

import argparse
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
SMALL_STEP = ROOT / "benches/workloads/smallstep"

# The original tools on the same kind of machine: CPU seconds and peak MB. OCaml's backtraces are off.
BASELINE = [
    ("Grits", "sax seq 14", 0.88, 115),
    ("Grits", "sax conc 1500", 6.9, 348),
    ("Grits", "sax map 12", 4.3, 86),
    ("Necro's OCaml", "actors fib 21", 2.0, 9),
    ("Necro's OCaml", "actors pingpong 30000", 3.6, 11),
    ("Necro's OCaml", "actors ring 400 300", 6.9, 10),
    ("FreeST 3.2", "freest fib 27", 3.6, 38),
    ("FreeST 3.2", "freest tree 15", 2.6, 40),
    ("FreeST 3.2", "freest pingpong 100000", 5.6, 30),
    ("ePass", "epass double 16", 2.4, 7),
    ("ePass", "epass pipeline 400", 5.9, 26),
    ("ePass", "epass raise 1000", 3.2, 21),
]

# The pairs of evaluators in benches/limit, each with a size.
PAIRS = [
    ("big-step imperative, with `match`", "big-step", 2_000_000),
    ("big-step imperative, rule by rule", "by-rules", 2_000_000),
    ("lambda-calculus machine", "machine", 28),
    ("small-step imperative", "small-step", 400_000),
    ("small-step lambda calculus", "substitution", 22),
]

# Each semantics in SMALL_STEP, its name for the other tools, and sizes for `eval`, Maude and Redex.
REDUCTIONS = [
    ("imp", "imp", 50_000, 20_000, 1_000),
    ("lambda", "lambda", 18, 18, 11),
    ("lambda_declared", "lambda", 18, 18, 11),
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


def compare(commands: Sequence[Sequence[object]], status: int = 0, rounds: int | None = None) -> list[Cost]:
    """For each command, the median CPU time of its runs, and the peak memory of one more.

    The commands take turns, so that a slow spell of the machine falls on all alike.
    """
    times = [[cpu_seconds(command)] for command in commands]
    for _ in range(rounds - 1 if rounds else 20 if times[0][0] < 0.2 else 8 if times[0][0] < 2 else 2):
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


def limit_program(*features: str) -> Path:
    """A copy of the program in benches/limit, built as a generated crate is."""
    built = executable("skelgen-limit", "build", "-p", "skelgen-limit", "--profile", "generated", *features)
    return Path(shutil.copy(built, Path(SCRATCH.name) / f"limit{len(features)}"))


def limit(_tool: Path) -> None:
    programs = [limit_program(), limit_program("--features", "mimalloc")]

    def row(title: str, name: str, size: int) -> list[str]:
        costs = compare([(program, name, by, size) for program in programs for by in ("generated", "ordinary")])
        if len({cost.stdout for cost in costs}) > 1:
            sys.exit(f"{title}: the results differ")
        cells = [title]
        for ours, theirs in (costs[:2], costs[2:]):
            cells += [duration(ours.seconds), duration(theirs.seconds), f"{ours.seconds / theirs.seconds:.2f}"]
        return cells

    header = ["semantics", "generated", "ordinary", "ratio", "generated, mimalloc", "ordinary, mimalloc", "ratio"]
    table("Against ordinary Rust", header, (row(*pair) for pair in PAIRS))


def maude(name: str, size: int) -> list[object]:
    script = Path(SCRATCH.name) / f"{name}{size}.maude"
    script.write_text(f"{(SMALL_STEP / f'{name}.maude').read_text()}\nred main({size}) .\nquit\n")
    return ["maude", "-no-banner", script]


def redex(name: str, size: int) -> list[object]:
    module = shutil.copy(SMALL_STEP / f"{name}.rkt", SCRATCH.name)
    subprocess.run(["raco", "make", module], check=True)
    return ["racket", module, size]


def workbenches(tool: Path) -> None:
    def direct(name: str, size: int) -> list[object]:
        return [tool, "eval", SMALL_STEP / f"{name}.skel", f"main {size}"]

    def rate(small: Cost, large: Cost) -> float:
        """Reductions a second. Each tool prints their number last; the small run cancels start-up."""
        few, many = (int(re.findall(r"\d+", cost.stdout)[-1]) for cost in (small, large))
        return (many - few) / (large.seconds - small.seconds)

    others = [(title, command) for title, command, program in
              [("Maude", maude, "maude"), ("Redex", redex, "racket")] if shutil.which(program)]

    def row(own: str, shared: str, own_size: int, maude_size: int, redex_size: int) -> list[str]:
        sizes = {"Maude": maude_size, "Redex": redex_size}
        runs = [(direct, own, own_size), *((command, shared, sizes[title]) for title, command in others)]
        costs = compare([command(name, size) for command, name, large in runs for size in (1, large)], rounds=3)
        ours, *theirs = map(rate, costs[::2], costs[1::2])
        rates = [f"{float(f'{it:.2g}'):,.0f}" for it in (ours, *theirs)]
        return [f"`{own}.skel`", *rates, *(f"{ours / it:.3g}" for it in theirs)]

    titles = [title for title, _ in others]
    header = ["semantics", "`skelgen eval`", *titles, *(f"times {title}'s speed" for title in titles)]
    table("Against Maude and Redex", header, (row(*line) for line in REDUCTIONS))


def peers(tool: Path) -> None:
    def row(cost: Cost, peer: str, description: str, seconds: float, megabytes: int) -> list[str]:
        theirs = [peer, f"{seconds} s", str(megabytes)]
        gains = [f"{seconds / ours:.0f}" for ours in (cost.seconds, cost.fastest)]
        return [f"`{description}`", *cost.cells(), *theirs, *gains]

    costs = compare([(tool, "run", workload(line[1])) for line in BASELINE])
    header = ["workload", "skelgen", "MB", "original", "time", "MB", "times faster", "in the fastest run"]
    table("Against the original tools", header, (row(cost, *line) for cost, line in zip(costs, BASELINE)))


def against(tool: Path, other: Path) -> None:
    def row(description: str) -> list[str]:
        file = workload(description)
        ours, theirs = compare([(tool, "run", file), (other, "run", file)])
        return [f"`{description}`", duration(ours.seconds), duration(theirs.seconds), f"{theirs.seconds / ours.seconds:.2f}"]

    header = ["workload", "this build", "the other", "times its speed"]
    table("Against another build", header, (row(line[1]) for line in BASELINE))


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


def loading(tool: Path) -> None:
    def row(kind: str, size: int, extension: str, *options: object) -> list[str]:
        file = generated(f"{kind}.{extension}", "loading.py", kind, str(size))
        return [f"`{kind} {size}`", *measure(tool, "check", file, *options).cells()]

    terms = ROOT / "benches/workloads/terms.skel"
    programs = [("prefixes", 300_000, "thk"), ("cases", 100_000, "grits"), ("term", 100_000, "terms", "--semantics", terms)]
    table("Huge programs", ["workload", "check", "MB"], (row(*program) for program in programs))


def refocusing(tool: Path) -> None:
    stlc = ROOT / "examples/languages/stlc/stlc.skel"

    def a_step(depth: int, *options: str) -> str:
        """Without `check`'s time, which is that of reading the semantics and the program."""
        file = generated(f"sum{depth}.stlc", "loading.py", "sum", str(depth))
        commands = [(tool, *words, "--semantics", stlc, file) for words in (["check"], ["run", *options])]
        checked, ran = compare(commands, rounds=5)
        return f"{(ran.fastest - checked.fastest) / depth * 1e6:.1f} µs"

    rows = ([f"{depth:,}", a_step(depth), a_step(depth, "--first") if depth <= 3_000 else ""] for depth in (3_000, 30_000, 300_000))
    table("A step of a deep term", ["depth", "from the last hole", "from the root"], rows)


def build(_tool: Path) -> None:
    started = time.monotonic()
    command = ["cargo", "build", "--quiet", "--release", "--target-dir", f"{SCRATCH.name}/cold"]
    subprocess.run(command, cwd=ROOT, check=True)
    print(f"\nA cold release build takes {time.monotonic() - started:.0f} s of wall time.")


SECTIONS: dict[str, Callable[[Path], None]] = {
    "limit": limit,
    "workbenches": workbenches,
    "peers": peers,
    "growth": growth,
    "scale": scale,
    "tool": tool_itself,
    "loading": loading,
    "refocusing": refocusing,
    "build": build,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--tool", type=Path, help="the skelgen to measure, in place of a release build")
    parser.add_argument("--against", type=Path, help="compare the shipped languages with this other skelgen")
    arguments = parser.parse_args()
    if not set(arguments.sections) <= set(SECTIONS) or not shutil.which("time"):
        parser.error("a section is unknown, or GNU time is missing")

    def tool() -> Path:
        # Asked for anew each time, since building a benchmark may replace it.
        return arguments.tool or executable("skelgen", "build", "--release")

    if arguments.against:
        against(tool(), arguments.against)
    for name in arguments.sections or ([] if arguments.against else SECTIONS):
        SECTIONS[name](tool())


if __name__ == "__main__":
    main()
