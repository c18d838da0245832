#!/usr/bin/env python3
"""Print an EPass benchmark program: epass.py WORKLOAD N.

double    double the unary number one N times, then consume all 2^N labels
pipeline  pass 16 labels through N live relays, each ending in a forward
raise     N rounds of one caught raise, one silent handler and several cancels
abandon   like raise, but each round also strands a sender by cancelling it

Each program has O(N) lines for `double` and O(log N) lines otherwise, and its
only observation is `#0 -> ()`.
"""

from collections.abc import Callable

from command import print_workload

PRELUDE = """\
type nat = +{'z : 1, 's : nat}

proc zero (o : nat) [] = send o 'z; send o ()
proc succ (o : nat) [i : nat] = send o 's; fwd o i
proc double (o : nat) [i : nat] =
  recv i ('z => send o 'z; fwd o i
        | 's => send o 's; send o 's; call double (o) [i])
proc drain (r : 1) [i : nat] =
  recv i ('z => fwd r i | 's => call drain (r) [i])
"""

PIPELINE = """\
proc relay (o : nat) [i : nat] =
  recv i ('z => send o 'z; fwd o i | 's => send o 's; call relay (o) [i])
proc stages (o : nat) [n : nat] =
  recv n ('z => recv n (() => call payload (o) [])
        | 's => i : nat <- call stages (i) [n]; call relay (o) [i])
proc work (r : 1) [n : nat] =
  o : nat <- call stages (o) [n]; call drain (r) [o]
"""

LOOP = """\
proc work (r : 1) [n : nat] =
  recv n (
    'z => fwd r n
  | 's =>
      junk : nat <- {junk};
      spare : nat <- cancel spare;
      calm : 1 <- (try send calm () catch cancel spare);
      recv calm (() =>
        why : 1 * 1 <<- try raise (
          cancel junk; detail : 1 <- cancel detail; send why detail; send why ())
        catch recv why (cause =>
          cancel cause; recv why (() => call work (r) [n]))))
"""


def chain(name: str, steps: list[str]) -> str:
    """Define process `name` as zero followed by the given unary operations."""
    lines = [f"proc {name} (o : nat) [] =", "  n0 : nat <- call zero (n0) [];"]
    for k, step in enumerate(steps, start=1):
        lines.append(f"  n{k} : nat <- call {step} (n{k}) [n{k - 1}];")
    lines.append(f"  fwd o n{len(steps)}")
    return "\n".join(lines) + "\n"


def number(name: str, value: int) -> str:
    """Define process `name`, which provides `value` in unary."""
    steps: list[str] = []
    for bit in f"{value:b}":
        steps += ["double", "succ"] if bit == "1" else ["double"]
    return chain(name, steps)


def program(consumer: str, *definitions: str) -> str:
    """Assemble a program that feeds the process `size` to `consumer`."""
    entry = (
        "proc main (r : 1) [] =\n"
        f"  n : nat <- call size (n) []; call {consumer} (r) [n]\n"
    )
    return "\n".join([PRELUDE, *definitions, entry, "exec main\n"])


WORKLOADS: dict[str, Callable[[int], str]] = {
    "double": lambda n: program("drain", chain("size", ["succ"] + ["double"] * n)),
    "pipeline": lambda n: program(
        "work", number("size", n), number("payload", 16), PIPELINE
    ),
    "raise": lambda n: program(
        "work", number("size", n), LOOP.format(junk="cancel junk")
    ),
    "abandon": lambda n: program(
        "work", number("size", n), LOOP.format(junk="call zero (junk) []")
    ),
}


if __name__ == "__main__":
    print_workload(__doc__, WORKLOADS)
