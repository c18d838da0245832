#!/usr/bin/env python3
"""Print a program that is large or deep in its text: loading.py WORKLOAD N.

prefixes  thk: one session of N sends
cases     SAX: a type and a process that each nest N deep
term      a Skel term that nests N deep, for terms.skel
sum       examples/languages/stlc: a sum that nests N deep, and takes N steps
"""

from command import print_workload


def cases(n):
    ty = "+{a : " * n + "1" + "}" * n
    process = "case x (a<x> => " * n + "fwd self x" + ")" * n
    return f"type t = {ty}\nlet f(x : t) : {ty} = fwd self x\nlet g(x : t) : 1 = {process}\n"


WORKLOADS = {
    "prefixes": lambda n: "accept (a, k) in " + "k!1; " * n + "inact\n",
    "cases": cases,
    "term": lambda n: "Succ (" * n + "Zero" + ")" * n + "\n",
    "sum": lambda n: "1 + (" * n + "0" + ")" * n + "\n",
}


if __name__ == "__main__":
    print_workload(__doc__, WORKLOADS)
