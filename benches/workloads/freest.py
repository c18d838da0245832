#!/usr/bin/env python3
"""Write a FreeST workload to standard output.

  freest.py tree D       build a full tree of depth D (2^D - 1 nodes), send it, sum it on arrival
  freest.py pingpong N   N round trips (a label and an Int out, an Int back)
  freest.py fib N        doubly recursive Fibonacci, no channels

  --freest3    the same program in FreeST 3.2 syntax (default: thesis syntax)
  --expected   print the program's result instead of the program
"""
import argparse

TREE = """\
data Tree = Leaf | Node Int Tree Tree

build :: Int -> Int -> Tree
build d v = if d == 0 then Leaf else Node v (build (d - 1) (2 * v)) (build (d - 1) (2 * v + 1))

emit :: forall k :: SL => Tree -> (rec x . +{Empty: Skip, Full: !Int;x;x});k -> k
emit t c =
  case t of
    Leaf -> select Empty c
    Node v l r ->
      let c = select Full c in
      let c = send v c in
      let c = emit[(rec x . +{Empty: Skip, Full: !Int;x;x});k] l c in
      let c = emit[k] r c in
      c

total :: forall k :: SL => (rec x . &{Empty: Skip, Full: ?Int;x;x});k -> (Int, k)
total c =
  match c with
    Empty c -> (0, c)
    Full c ->
      let v, c = receive c in
      let l, c = total[(rec x . &{Empty: Skip, Full: ?Int;x;x});k] c in
      let r, c = total[k] c in
      (v + l + r, c)

start :: Int
start =
  let t = build SIZE 1 in
  let w, r = new (rec x . +{Empty: Skip, Full: !Int;x;x}) in
  let u = fork (emit[Skip] t w) in
  let n, r = total[Skip] r in
  n
"""

TREE3 = """\
data Tree = Leaf | Node Int Tree Tree

type Wire = +{Empty: Skip, Full: !Int;Wire;Wire}

build : Int -> Int -> Tree
build d v = if d == 0 then Leaf else Node v (build (d - 1) (2 * v)) (build (d - 1) (2 * v + 1))

emit : forall k : 1S . Tree -> Wire;k -> k
emit t c =
  case t of {
    Leaf -> select Empty c,
    Node v l r ->
      let c = select Full c in
      let c = send v c in
      let c = emit @(Wire;k) l c in
      let c = emit @k r c in
      c
  }

total : forall k : 1S . dualof Wire;k -> (Int, k)
total c =
  match c with {
    Empty c -> (0, c),
    Full c ->
      let (v, c) = receive c in
      let (l, c) = total @(dualof Wire;k) c in
      let (r, c) = total @k c in
      (v + l + r, c)
  }

main : Int
main =
  let t = build SIZE 1 in
  let (w, r) = new @(Wire;Close) () in
  let u = fork (\\_:() 1-> close (emit @Close t w)) in
  let (n, r) = total @Wait r in
  let u = wait r in
  n
"""

PINGPONG = """\
ping :: Int -> Int -> (rec x . +{Ball: !Int;?Int;x, Over: Skip}) -> Int
ping n v c =
  if n == 0
  then let c = select Over c in v
  else
    let c = select Ball c in
    let c = send v c in
    let v, c = receive c in
    ping (n - 1) v c

pong :: (rec x . &{Ball: ?Int;!Int;x, Over: Skip}) -> ()
pong c =
  match c with
    Over c -> ()
    Ball c ->
      let v, c = receive c in
      let c = send (v + 1) c in
      pong c

start :: Int
start =
  let a, b = new (rec x . +{Ball: !Int;?Int;x, Over: Skip}) in
  let u = fork (pong b) in
  ping SIZE 0 a
"""

PINGPONG3 = """\
type Game = +{Ball: !Int;?Int;Game, Over: Close}

ping : Int -> Int -> Game -> Int
ping n v c =
  if n == 0
  then let u = close (select Over c) in v
  else
    let c = select Ball c in
    let c = send v c in
    let (v, c) = receive c in
    ping (n - 1) v c

pong : dualof Game -> ()
pong c =
  match c with {
    Over c -> wait c,
    Ball c ->
      let (v, c) = receive c in
      let c = send (v + 1) c in
      pong c
  }

main : Int
main =
  let (a, b) = new @Game () in
  let u = fork (\\_:() 1-> pong b) in
  ping SIZE 0 a
"""

FIB = """\
fib :: Int -> Int
fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)

start :: Int
start = fib SIZE
"""

FIB3 = FIB.replace("::", ":").replace("start", "main")


def fib(n):
    a, b = 0, 1
    for _ in range(n):
        a, b = b, a + b
    return a


WORKLOADS = {
    "tree": (TREE, TREE3, lambda d: (2**d - 1) * 2**d // 2),
    "pingpong": (PINGPONG, PINGPONG3, lambda n: n),
    "fib": (FIB, FIB3, fib),
}


def main():
    p = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    p.add_argument("workload", choices=WORKLOADS)
    p.add_argument("size", type=int)
    p.add_argument("--freest3", action="store_true")
    p.add_argument("--expected", action="store_true")
    a = p.parse_args()
    if a.size < 0:
        p.error("size must not be negative")
    thesis, freest3, result = WORKLOADS[a.workload]
    if a.expected:
        print(result(a.size))
    else:
        print((freest3 if a.freest3 else thesis).replace("SIZE", str(a.size)), end="")


if __name__ == "__main__":
    main()
