#!/usr/bin/env python3
"""Writes `recorded/` from what a released skelgen does: record.py BINARY CHECKOUT

The files there are the promises of f9a3b10. Run this only with that release, to add a fixture.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
RECORDED = HERE / "recorded"
ROOTS = ["sax", "actors", "channels", "translators", "epass", "thk", "freest"]
# A trace of a shipped language is cut after this many steps, to keep it small.
TRACED_STEPS = 12


def skelgen(*arguments, folder=HERE / "programs"):
    return subprocess.run([BINARY, *map(str, arguments)], cwd=folder, capture_output=True, text=True)


def store(path, text):
    (RECORDED / path).parent.mkdir(parents=True, exist_ok=True)
    (RECORDED / path).write_text(text)


def spelled_out(program, default):
    """A schedule that lists every turn of one random run, for a program that has no race."""
    phases = []
    for line in skelgen("trace", *program, "--seed", 1, "--format", "json").stdout.splitlines():
        event = json.loads(line)
        if event["event"] == "start":
            phases.append([])
        elif event["event"] == "step" and not event["local"]:
            phases[-1].append(event["process"])
    turns = (".".join(map(str, processes)) for processes in phases)
    return "-".join([default, *turns])


def record_runs():
    runs = []
    for path in sorted((HERE / "programs").iterdir()):
        if path.suffix == ".skel":
            continue
        is_own = path.suffix == ".notes"
        program = [path.name] + ["--semantics", "notes.skel"] * is_own
        outcomes = json.loads(skelgen("explore", *program, "--json").stdout)["outcomes"]
        schedules = [outcome["schedule"] for outcome in outcomes]
        if len(schedules) == 1:
            schedules.append(spelled_out(program, schedules[0]))
        for schedule in schedules:
            arguments = ["run", *program, "--replay", schedule]
            run = skelgen(*arguments)
            assert run.returncode in (0, 3), run.stderr
            runs.append({"arguments": arguments, "exit": run.returncode, "output": run.stdout})
        by_status = {outcome["status"]: outcome["schedule"] for outcome in outcomes}
        for status, schedule in by_status.items() if is_own else [("cut", schedules[-1])]:
            arguments = ["trace", *program, "--format", "json", "--replay", schedule]
            arguments += ["--max-steps", str(TRACED_STEPS)] * (not is_own)
            trace = skelgen(*arguments)
            command = json.dumps({"arguments": arguments, "exit": trace.returncode})
            store(f"traces/{path.name}.{status}.jsonl", f"{command}\n{trace.stdout}")
    store("schedules.jsonl", "".join(json.dumps(run) + "\n" for run in runs))


def store_folder(name, folder, is_kept):
    """Names end in `.in`, so that cargo, rustfmt and git take the files for plain data."""
    for path in folder.rglob("*"):
        relative = path.relative_to(folder).as_posix()
        if path.is_file() and is_kept(relative):
            store(f"{name}/{relative}.in", path.read_text())


def record_crates(scratch):
    skelgen("build", HERE / "written/ledger.skel", "--all", "--out", scratch / "ledger")
    # Two files stand for the copy of the runtime: regeneration must know them by their checksums.
    kept = {".skelgen-files", "Cargo.toml", "build.rs", "src/lib.rs"}
    kept |= {"runtime/Cargo.toml", "runtime/src/library/value.rs"}
    store_folder("crate", scratch / "ledger", kept.__contains__)
    skelgen("new", "arithmetic", folder=scratch)
    is_users = lambda path: not path.startswith(("skelgen/", ".", "README"))
    store_folder("project", scratch / "arithmetic", is_users)


def split_at_commas(text):
    parts, depth = [""], 0
    for character in text:
        depth += (character in "(<") - (character in ")>")
        if character == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += character
    return [part.strip() for part in parts if part.strip()]


def one_line(text):
    text = re.sub(r"([(<]) ", r"\1", " ".join(text.split()))
    return re.sub(r",? ([)>])", r"\1", text).replace("rt::", "")


def uses(code):
    """A line for each public item of generated code, in the macros of `written/uses.rs.in`."""
    code = re.sub(r"^ *///.*\n", "", code, flags=re.M)
    generics = lambda text: ", ".join(re.findall(r"(\w+): (?:rt::)?Data", text or ""))
    declared = r"^    (?:#\[derive\(([^)]*)\)\]\n    )?pub (enum|struct) (\w+)(<.*?>)? \{(.*?)\}"
    for derived, kind, name, parameters, body in re.findall(declared, code, re.M | re.S):
        members = ", ".join(split_at_commas(one_line(body))).replace("pub ", "")
        bound = "Copy" if "Copy" in derived else "Clone"
        yield f"has!([{generics(parameters)}] {kind} {name}{parameters and f'<{generics(parameters)}>'}: {bound} {{ {members} }});"
    for name, parameters, meaning in re.findall(r"^    pub type (\w+)(<.*?>)? = (.*?);", code, re.M | re.S):
        yield f"has!([{parameters[1:-1]}] type {name}{parameters} = {one_line(meaning)});"
    function = r"^    pub fn (\w+)<(.*?)>\((.*?)\) -> (.*?) \{"
    for name, parameters, arguments, result in re.findall(function, code, re.M | re.S):
        types = [it.split(": ", 1)[1] for it in split_at_commas(one_line(arguments))[1:]]
        yield f"has!([{generics(parameters)}] fn {name}({', '.join(types)}) -> {one_line(result)});"


def record_roots(scratch):
    for root in ROOTS:
        skelgen("build", CHECKOUT / f"languages/{root}.skel", "--out", scratch / root)
        filters = (scratch / root / "src/filters.rs").read_text().split("impl Filters for Host {")[1]
        methods = re.findall(r"(fn .*?) \{\s*todo", filters, re.S)
        lines = ["impl Filters for Host {", *(f"    {one_line(it)} {{ None }}" for it in methods), "}"]
        lines += uses((scratch / root / "src/semantics.rs").read_text())
        store(f"roots/{root}.rs.in", "\n".join(lines) + "\n")


if __name__ == "__main__":
    BINARY, CHECKOUT = (Path(argument).resolve() for argument in sys.argv[1:])
    shutil.rmtree(RECORDED, ignore_errors=True)
    record_runs()
    with tempfile.TemporaryDirectory() as scratch:
        record_crates(Path(scratch))
        record_roots(Path(scratch))
