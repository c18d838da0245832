"""The command line of the scripts that take a workload's name and a size."""

import argparse
from collections.abc import Callable


def print_workload(description: str, workloads: dict[str, Callable[[int], str]]) -> None:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("workload", choices=workloads)
    parser.add_argument("n", type=int)
    args = parser.parse_args()
    if args.n < 0:
        parser.error("n must not be negative")
    print(workloads[args.workload](args.n), end="")
