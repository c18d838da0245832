#!/usr/bin/env python3
"""Workload generator for the actor (.act) and channel (.chan) languages.

usage: actors.py [--expect] KIND ARG...     program (or its final value) on stdout
  fib N        doubly recursive Fibonacci, N >= 0  (either language)
  sum N        non-tail recursion N deep           (either language)
  pingpong N   N round trips between two actors    (.act)
  ring N M     N actors in a ring, M hops          (.act)
  idle N M     pingpong M beside N blocked actors  (.act)
  prodcons N [P]  P producers give 1..N each, main sums  (.chan)
  backlog N    main gives 1..N, then takes them    (.chan)

The languages cannot branch on an integer (Match needs an Either).  Loops
therefore run on unary numerals (Left () = 0, Right n = n+1), built at run
time from the binary digits of N, so program text is O(log N).
No binder shadows another, so substitution that ignores scope is also right.
"""
import itertools, sys

def node(tag, *a): return f"({tag} {a[0]})" if len(a) == 1 else f"({tag} ({' '.join(a)}))"
def op(tag): return lambda *a: node(tag, *a)
(Var, Func, RecFunc, Call, Let, Neg, Add, Sub, Mul, Div, Pair, Fst, Snd, Left, Right, Match,
 Spawn, Send, Give, Take, Fork) = map(op, """Var Func RecFunc Call Let Neg Add Sub Mul Div Pair
 Fst Snd Left Right Match Spawn Send Give Take Fork""".split())
Unit, Self, Receive, NewCh = "(Ret UnitVal)", "Self", "Receive", "NewCh"
def Int(n): return f"(Ret (IntVal {n}))"
def Seq(*a): return a[0] if len(a) == 1 else node("Seq", a[0], Seq(*a[1:]))
_ids = itertools.count()
def fresh(): return f"v{next(_ids)}"
def let(e, k): x = fresh(); return Let(x, e, k(Var(x)))
def fun(k): x = fresh(); return Func(x, k(Var(x)))
def rec(k): f, x = fresh(), fresh(); return RecFunc(f, x, k(Var(f), Var(x)))
def case(e, l, r): return Match(e, fun(l), fun(r))

def nat(n):
    """Expression whose value is the unary numeral n; O(n) steps, O(1) context depth."""
    double = rec(lambda f, p: case(Fst(p), lambda _: Snd(p),
                                   lambda m: Call(f, Pair(m, Right(Right(Snd(p)))))))
    def build(d):
        e = Left(Unit)
        for bit in bin(n)[2:]:
            e = Call(d, Pair(e, Left(Unit)))
            if bit == "1": e = Right(e)
        return e
    return let(double, build)

def fold(n, init, step):
    """Tail-recursive loop: acc = step(acc), n times."""
    return Call(rec(lambda f, p: case(Fst(p), lambda _: Snd(p),
                lambda m: Call(f, Pair(m, step(Snd(p)))))), Pair(nat(n), init))

def fib(n):
    a, b = 0, 1
    for _ in range(n): a, b = b, a + b
    f = rec(lambda f, x: case(x, lambda _: Int(0), lambda m: case(m, lambda _: Int(1),
            lambda k: Add(Call(f, m), Call(f, k)))))
    return Call(f, nat(n)), a

def sum_(n):
    return Call(rec(lambda f, x: case(x, lambda _: Int(0), lambda m: Add(Int(1), Call(f, m)))), nat(n)), n

def pingpong(n):
    echo = lambda me: Call(rec(lambda f, _: Seq(Send(Add(Receive, Int(1)), me), Call(f, Unit))), Unit)
    return let(Self, lambda me: let(Spawn(echo(me)), lambda p:
        fold(n, Int(0), lambda acc: Seq(Send(acc, p), Receive)))), n

def idle(n, m):
    prog, v = pingpong(m)
    return Seq(fold(n, Unit, lambda _: Spawn(Receive)), prog), v

def ring(n, m):
    """The token is (hops left, hops made); whoever sees zero reports to main."""
    def member(me, nxt):
        return Call(rec(lambda f, _: let(Receive, lambda t: case(Fst(t), lambda _: Send(Snd(t), me),
            lambda k: Seq(Send(Pair(k, Add(Snd(t), Int(1))), nxt), Call(f, Unit))))), Unit)
    return let(Self, lambda me: let(nat(m), lambda hops:
        let(Spawn(let(Receive, lambda nxt: member(me, nxt))), lambda first:
        let(fold(n - 1, first, lambda prev: let(prev, lambda p: Spawn(member(me, p)))), lambda last:
        Seq(Send(last, first), Send(Pair(hops, Int(0)), first), Receive))))), m

def produce(c, n): return fold(n, Int(1), lambda i: Seq(Give(c, i), Add(i, Int(1))))
def consume(c, n): return fold(n, Int(0), lambda s: Add(s, Take(c)))
def prodcons(n, p=1):
    return let(NewCh, lambda c: Seq(fold(p, Unit, lambda _: Fork(produce(c, n))), consume(c, n * p))), p * n * (n + 1) // 2
def backlog(n):
    return let(NewCh, lambda c: Seq(produce(c, n), consume(c, n))), n * (n + 1) // 2

KINDS = dict(fib=fib, sum=sum_, pingpong=pingpong, ring=ring, idle=idle, prodcons=prodcons, backlog=backlog)
if __name__ == "__main__":
    args = [a for a in sys.argv[1:] if a != "--expect"]
    if not args or args[0] not in KINDS: sys.exit(__doc__)
    prog, value = KINDS[args[0]](*map(int, args[1:]))
    print(f"(IntVal {value})" if "--expect" in sys.argv else prog)
