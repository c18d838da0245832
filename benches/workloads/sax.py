#!/usr/bin/env python3
"""Write a SAX benchmark program to stdout.

  sax.py seq N    double the unary number 1, N times over (result 2^N)
  sax.py conc M   M independent copies of `seq 5`, all started before any is awaited
  sax.py map K    map over a list of 2^K elements; per element: 3 splits, 2 drops

Every program consumes its whole result and then prints the one label `done`.
"""
import sys

NUM = """\
type num = lin +{z : 1, s : num}

let one() : num =
    u : lin 1 <- new close self;
    n : num <- new self.z<u>;
    self.s<n>

let twice(n : num) : num =
    case n (
        z<u> => self.z<u>
      | s<p> => rest <- new twice(p);
                more : num <- new self.s<rest>;
                self.s<more>
    )

let eat(n : num) : lin 1 =
    case n (
        z<u> => wait u; close self
      | s<p> => eat(p)
    )
"""


def chain(n):
    """A definition `chain` that builds 2^n and consumes it."""
    steps = "".join(f"    v{i + 1} <- new twice(v{i});\n" for i in range(n))
    return f"\nlet chain() : lin 1 =\n    v0 <- new one();\n{steps}    eat(v{n})\n"


def main(call):
    return (f"\nlet main() : lin 1 =\n    r <- new {call};\n    wait r;\n"
            "    print done;\n    close self\n\nexec main()\n")


def seq(n):
    return NUM + chain(n) + main("chain()")


def conc(m):
    # A balanced spawn tree keeps the program text at O(log m), so that the
    # measurement is of the runtime and not of the parser.
    defs = {1: "\nlet fan1() : lin 1 = chain()\n"}

    def fan(k):
        if k not in defs:
            a, b = k // 2, k - k // 2
            fan(a)
            fan(b)
            defs[k] = (f"\nlet fan{k}() : lin 1 =\n    a <- new fan{a}();\n"
                       f"    b <- new fan{b}();\n    wait a; wait b; close self\n")

    fan(m)
    return NUM + chain(5) + "".join(defs.values()) + main(f"fan{m}()")


MAP = """
type list = lin +{stop : 1, more : num * list}
type rnum = rep +{z : 1, s : rnum}
type fn = lin /\\ rep (num -* num)

let rtwo() : rnum =
    u : rep 1 <- new close self;
    a : rnum <- new self.z<u>;
    b : rnum <- new self.s<a>;
    self.s<b>

let add(k : rnum, n : num) : num =
    case k (
        z<u> => wait u; fwd self n
      | s<p> => rest <- new add(p, n); self.s<rest>
    )

// A closure over k: copying or dropping it copies or drops k's processes too.
let adder(k : rnum) : fn =
    f <- shift self;
    <n, out> <- recv f;
    add(k, n)

// One list element for each successor in n.
let fill(n : num) : list =
    case n (
        z<u> => self.stop<u>
      | s<p> => hd <- new one();
                tl <- new fill(p);
                cell : num * list <- new send self<hd, tl>;
                self.more<cell>
    )

let each(f : fn, xs : list) : list =
    case xs (
        stop<u> => drop f; self.stop<u>
      | more<c> => <hd, tl> <- recv c;
                   <now, later> <- split f;
                   <use, spare> <- split now;
                   <junk1, junk2> <- split spare;
                   drop junk1;
                   drop junk2;
                   g : num -* num <- new cast use<self>;
                   hd2 : num <- new send g<hd, self>;
                   tl2 <- new each(later, tl);
                   cell : num * list <- new send self<hd2, tl2>;
                   self.more<cell>
    )

let drain(xs : list) : lin 1 =
    case xs (
        stop<u> => wait u; close self
      | more<c> => <hd, tl> <- recv c;
                   e <- new eat(hd);
                   wait e;
                   drain(tl)
    )
"""


def map_(k):
    steps = "".join(f"    v{i + 1} <- new twice(v{i});\n" for i in range(k))
    return (NUM + MAP + f"\nlet work() : lin 1 =\n    v0 <- new one();\n{steps}"
            f"    xs <- new fill(v{k});\n    k <- new rtwo();\n    f <- new adder(k);\n"
            "    ys <- new each(f, xs);\n    drain(ys)\n" + main("work()"))


if __name__ == "__main__":
    kinds = {"seq": (seq, 0), "conc": (conc, 1), "map": (map_, 0)}
    if (len(sys.argv) != 3 or sys.argv[1] not in kinds or not sys.argv[2].isdigit()
            or int(sys.argv[2]) < kinds[sys.argv[1]][1]):
        sys.exit(__doc__)
    sys.stdout.write(kinds[sys.argv[1]][0](int(sys.argv[2])))
