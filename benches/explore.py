#!/usr/bin/env python3
"""Explore the models of workloads/models.py with skelgen, Spin and Maude, and print a table.

    benches/explore.py [--skelgen PATH] [--tool PATH | --no-tool] [--runs N] ['MODEL SIZE [FORM]' ...]

The tools take turns, and each figure is the median of its runs: states, CPU seconds and peak MB.
Spin's figure is `pan -c0` alone, compiled with `-O2 -DSAFETY`. The built tool, which explores the `skel`
forms too, is the binary of `skelgen build benches/workloads/threads_tool.skel`. It is built under
`target/` unless `--tool` names it.
Spin and Maude are left out where they are not installed.
"""

import argparse
import os
import re
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

WORKLOADS = Path(__file__).resolve().parent / "workloads"
ROOT = WORKLOADS.parents[1]
sys.dont_write_bytecode = True
sys.path.insert(0, str(WORKLOADS))
import models  # noqa: E402

MODELS = [
    "philo 11", "philo 11 skel", "pingpong 100", "pingpong 100 fst", "ring 50", "ring 50 fst",
    "clients 30", "fresh 20", "fresh 20 thk", "counter 16 skel",
]
CPU_SECONDS, MEMORY_BYTES = 20, 4 << 30
# What each tool prints for its number of states when its search is complete.
STATES = {
    "skelgen": r"in (\d+) states?; the search is complete",
    "Spin": r"(?s)\A(?!.*(?:not completed|out of memory|too small)).*?(\d+) states, stored",
    "Maude": r"No more solutions\.\s+states: (\d+)",
}
STATES["built tool"] = STATES["skelgen"]


def limit_resources():
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS + 1))
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))


def measure(tool, command, folder):
    """The states, CPU seconds and peak MB of one search, or None if it is not complete."""
    with tempfile.TemporaryFile("w+") as output:
        child = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output,
                                 stderr=subprocess.DEVNULL, preexec_fn=limit_resources)
        _, _, usage = os.wait4(child.pid, 0)
        output.seek(0)
        states = re.search(STATES[tool], output.read())
    return states and (int(states[1]), usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def commands(name, size, form, options, folder):
    """The command of each tool that has a form of this model, with its files written to `folder`."""
    def written(form):
        (folder / f"model.{form}").write_text(models.model(name, size, form))
        return f"model.{form}"

    semantics = ["--semantics", WORKLOADS / "threads.skel"] if form == "skel" else []
    found = {"skelgen": [options.skelgen, "explore", *semantics, written(form)]}
    if options.tool and form == "skel":
        found["built tool"] = [options.tool, "explore", written(form)]
    if shutil.which("spin") and hasattr(models, f"{name}_spin"):
        for step in (["spin", "-a", written("spin")], "cc -O2 -DSAFETY -DVECTORSZ=8192 -w -o pan pan.c".split()):
            subprocess.run(step if size > 16 else [word for word in step if "VECTORSZ" not in word],
                           cwd=folder, check=True, capture_output=True)
        found["Spin"] = ["./pan", "-c0", "-m1000000"]
    if shutil.which("maude") and hasattr(models, f"{name}_maude"):
        found["Maude"] = ["maude", "-no-banner", written("maude")]
    return found


def built_tool(skelgen):
    """Builds the language of the `skel` forms as a tool of its own, and gives the path of that."""
    crate = ROOT / "target/threads-tool"
    subprocess.run([skelgen, "build", WORKLOADS / "threads_tool.skel", "--out", crate], check=True, stdout=sys.stderr)
    subprocess.run(["cargo", "build", "--release", "--target-dir", "target"], cwd=crate, check=True)
    return crate / "target/release/threads_tool"


def cell(runs):
    if not runs:
        return ""
    if None in runs:
        return "not complete"
    states, seconds, megabytes = map(statistics.median, zip(*runs))
    return f"{states:,.0f}; {seconds:.2f} s; {megabytes:.0f} MB"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--skelgen", type=os.path.abspath, default=ROOT / "target/release/skelgen")
    parser.add_argument("--tool", type=os.path.abspath)
    parser.add_argument("--no-tool", action="store_true")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("models", nargs="*", default=MODELS)
    options = parser.parse_args()
    if not (options.tool or options.no_tool) and any(model.endswith("skel") for model in options.models):
        options.tool = built_tool(options.skelgen)
    tools = ["skelgen", *(["built tool"] if options.tool else []), "Spin", "Maude"]
    print(f"| model | {' | '.join(tools)} |\n|{'---|' * (len(tools) + 1)}")
    for model in options.models:
        name, size, form, *_ = *model.split(), "chan"
        with tempfile.TemporaryDirectory() as folder:
            found = commands(name, int(size), form, options, Path(folder))
            runs = {tool: [] for tool in tools}
            for _ in range(options.runs):
                for tool, command in found.items():
                    if None not in runs[tool]:
                        runs[tool].append(measure(tool, command, folder))
        print(f"| `{model}` | {' | '.join(cell(runs[tool]) for tool in tools)} |", flush=True)


if __name__ == "__main__":
    main()
