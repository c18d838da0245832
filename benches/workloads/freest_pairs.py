#!/usr/bin/env python3
"""Write a table of FreeST type pairs that are hard to compare to standard output.

A row is `type TAB type [TAB free variables with kinds]`. Every family has equivalent pairs, and
distinct ones whose difference lies deep. `cargo bench --bench equivalence -- TABLE` times them.

  freest_pairs.py [equivalent | distinct]      default: both
"""
import argparse
import random


def sequence(parts):
    return ";".join(f"({part})" for part in parts) or "Skip"


def unrolled(depth, inner):
    """A tree protocol unfolded `depth` times along its left subtree, with `inner` at the bottom."""
    tree = "rec t . +{Leaf: Skip, Node: t;!Int;t}"
    for _ in range(depth):
        inner = f"+{{Leaf: Skip, Node: ({inner});!Int;({tree})}}"
    return tree, inner


def unrolling():
    for depth in (3, 10, 25):
        yield True, *unrolled(depth, "rec u . +{Leaf: Skip, Node: u;!Int;u}")
        yield False, *unrolled(depth, "rec u . +{Leaf: Skip, Node: u;!Bool;u}")


def periods():
    """Streams of trees whose periods share no factor, so that they align only after a long way."""
    tree = "rec t . &{Leaf: Skip, Node: t;?Int;t}"
    for short, long in ((2, 3), (5, 7), (11, 13)):
        stream = f"rec s . {sequence([tree] * short)};s"
        yield True, stream, f"rec s . {sequence([tree] * long)};s"
        yield False, stream, f"rec s . {sequence([tree] * long)};?Int;s"


def absorption():
    """Heads that differ, but only by what their endless tails absorb."""
    for size in (3, 6, 12):
        def choice(extra):
            arms = (f"L{i}: {sequence(['x'] * (i % 3) + ['!Int'] * (i + extra))}" for i in range(size))
            return f"rec x . +{{Stop: Skip, {', '.join(arms)}}}"

        def padded(count):
            arms = (f"L{i}: {sequence(['!Int'] * (i * count % 7))}" for i in range(size))
            return f"rec x . +{{Again: x, {', '.join(arms)}}}"

        yield True, f"({padded(2)});(rec y . !Int;y)", f"({padded(3)});(rec y . !Int;!Int;y)"
        yield False, f"({choice(0)});(rec y . !Int;y)", f"({choice(1)});(rec y . !Int;y)"


def nested_absorption():
    """Each level's first guess is wrong, and so is that of the level inside it."""
    for depth in (4, 10, 20):
        def tower(pad, bottom):
            for _ in range(depth):
                bottom = f"+{{Down: {bottom}, Out: {sequence(['!Int'] * pad)}, Stop: Skip}}"
            return f"({bottom});(rec y . !Int;y)"

        yield True, tower(1, "Skip"), tower(2, "!Int")
        yield False, tower(1, "Skip"), tower(2, "!Bool")


def distribution():
    """A continuation that stands once after a recursion, or inside each of its exits."""
    for size in (2, 8, 20):
        def loop(exit_, last):
            arms = [f"L{i}: {sequence(['?Int'] * i + ['x'])}" for i in range(size)]
            return f"rec x . &{{{', '.join(arms)}, Done: {exit_}, Quit: {last}}}"

        yield True, f"({loop('Skip', 'Skip')});a;b", loop("a;b", "a;b"), "a::SL b::SL"
        yield False, f"({loop('Skip', 'Skip')});a;b", loop("a;b", "b;a"), "a::SL b::SL"


def deep_difference():
    """The stack can take exponentially many forms before the first difference is reached."""
    for depth in (10, 30, 60):
        def growing(last):
            exit_ = sequence(["!Int"] * depth + [last])
            return f"rec x . +{{A: x;x;?Int, B: x;?Bool;x, C: x;?Char, Exit: {exit_}}}"

        yield True, growing("!Int"), growing("Skip;!Int")
        yield False, growing("!Int"), growing("!Bool")


def tangles():
    """Random nests of mutually recursive choices, against copies with other names and grouping."""
    for seed in range(12):
        def nest(name, group, leaf):
            chance = random.Random(seed)
            levels = 4 + seed
            inner = leaf
            for level in reversed(range(levels)):
                def word():
                    first, second, third = (f"{name}{chance.randrange(level + 1)}" for _ in range(3))
                    return group.format(first, second, third)
                inner = f"rec {name}{level} . +{{A: {word()}, B: {word()}, In: ({inner}), Out: Skip}}"
            return inner

        tail = ";(rec z . ?Int;z)" if seed % 2 else ""
        left = f"({nest('x', '{};({};{})', '!Int')}){tail}"
        yield True, left, f"({nest('y', '({};{});{}', '!Int')}){tail}"
        yield False, left, f"({nest('y', '({};{});{}', '!Char')}){tail}"


FAMILIES = [unrolling, periods, absorption, nested_absorption, distribution, deep_difference, tangles]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("which", nargs="?", choices=["equivalent", "distinct"])
    which = parser.parse_args().which
    for family in FAMILIES:
        for equivalent, *row in family():
            if which in (None, "equivalent" if equivalent else "distinct"):
                print("\t".join(row))


if __name__ == "__main__":
    main()
