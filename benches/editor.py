#!/usr/bin/env python3
"""Time the answers of `skelgen lsp` on the largest shipped semantics, for docs/performance.md.

Most answers are timed from a change of the text, so they include checking the file anew with all
that it imports. The server's CPU time is read from /proc, so this needs Linux.
"""

import argparse
import json
import re
import statistics
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
REPEATS = 21

# Each root file, with a type that several of the files it imports mention.
SEMANTICS = [("sax.skel", "program"), ("thk.skel", "program")]


class Editor:
    """A server with one document open, and all of languages/ as its project."""

    def __init__(self, tool: Path, file: Path):
        self.server = subprocess.Popen([tool, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.document = {"uri": file.as_uri()}
        self.count = 0
        self.request("initialize", {"rootUri": (ROOT / "languages").as_uri(), "capabilities": {}})

    def send(self, **message) -> None:
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self.server.stdin.flush()

    def receive(self) -> dict:
        length = int(self.server.stdout.readline().split()[1])
        self.server.stdout.readline()
        return json.loads(self.server.stdout.read(length))

    def request(self, method: str, parameters: dict):
        self.count += 1
        self.send(id=self.count, method=method, params=parameters)
        while (message := self.receive()).get("id") != self.count:
            pass
        assert message.get("result"), message
        return message["result"]

    def edit(self, text: str, *, is_new: bool = False) -> list:
        """Sends the text, made unlike any earlier one, and waits for its diagnostics."""
        self.count += 1
        text += f"(* {self.count} *)\n"
        document = {**self.document, "version": self.count}
        if is_new:
            opened = {**document, "languageId": "skel", "text": text}
            self.send(method="textDocument/didOpen", params={"textDocument": opened})
        else:
            change = {"textDocument": document, "contentChanges": [{"text": text}]}
            self.send(method="textDocument/didChange", params=change)
        while (found := self.receive().get("params", {})).get("version") != self.count:
            pass
        return found["diagnostics"]

    def timed(self, work: Callable[[], object]) -> tuple[float, float]:
        """The server's CPU time and the time on the clock, in milliseconds."""
        threads = Path(f"/proc/{self.server.pid}/task")

        def cpu() -> float:
            return sum(int(it.read_text().split()[0]) for it in threads.glob("*/schedstat")) / 1e6

        before, start = cpu(), time.perf_counter()
        work()
        waited = (time.perf_counter() - start) * 1e3
        # The count of a thread is brought up to date when it goes to sleep.
        time.sleep(0.005)
        return cpu() - before, waited

    def close(self) -> None:
        self.server.stdin.close()
        self.server.wait()


def measure(tool: Path, name: str, word: str) -> dict[str, list[tuple[float, float]]]:
    file = ROOT / "languages" / name
    text = file.read_text()
    lines = text.split("\n")
    line = next(n for n, it in enumerate(lines) if it.startswith("val ") and f": {word})" in it)
    column = len(lines[line][: lines[line].index(f": {word})") + 2].encode("utf-16-le")) // 2
    # The error is at the end of the longest declaration, which takes longest to word.
    longest = max(re.findall(r"^val .*(?:\n .*)*", text, re.MULTILINE), key=len)
    end = text.index(longest) + len(longest)
    broken = text[:end] + " )" + text[end:]

    times = {"open the file, in a new server": []}
    for _ in range(REPEATS):
        editor = Editor(tool, file)
        times["open the file, in a new server"].append(editor.timed(lambda: editor.edit(text, is_new=True)))
        editor.close()

    editor = Editor(tool, file)
    assert not editor.edit(text, is_new=True)
    assert editor.edit(broken)
    parameters = {
        "textDocument": editor.document,
        "position": {"line": line, "character": column},
        "context": {"includeDeclaration": True, "triggerKind": 1},
        "options": {"tabSize": 2, "insertSpaces": True},
    }

    def asking(method: str, text: str = text) -> Callable[[], object]:
        return lambda: (editor.edit(text), editor.request(f"textDocument/{method}", parameters))

    for row, work in [
        ("errors", lambda: editor.edit(text)),
        ("errors, with a syntax error", lambda: editor.edit(broken)),
        ("hover", asking("hover")),
        ("definition", asking("definition")),
        ("completion", asking("completion")),
        ("outline", asking("documentSymbol")),
        ("semantic tokens", asking("semanticTokens/full")),
        ("formatting", asking("formatting", text + "\n\n\n\n")),
    ]:
        times[row] = [editor.timed(work) for _ in range(REPEATS)]
    for method in ("references", "rename"):
        row = times[f"{method}, once the errors are shown"] = []
        for repeat in range(REPEATS):
            editor.edit(text)
            parameters["newName"] = f"renamed{repeat}"
            row.append(editor.timed(lambda: editor.request(f"textDocument/{method}", parameters)))
    editor.close()
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tool", type=Path, help="a skelgen that is already built")
    tool = parser.parse_args().tool
    if tool is None:
        subprocess.run(["cargo", "build", "--release", "--no-default-features"], cwd=ROOT, check=True)
        tool = ROOT / "target/release/skelgen"
    tables = [measure(tool, name, word) for name, word in SEMANTICS]
    print("| answer |" + "".join(f" `{name}` | on the clock |" for name, _ in SEMANTICS))
    print("|---|" + "---:|---:|" * len(SEMANTICS))
    for row in tables[0]:
        medians = [statistics.median(column) for table in tables for column in zip(*table[row])]
        print(f"| {row} |" + "".join(f" {median:.0f} ms |" for median in medians))


if __name__ == "__main__":
    main()
