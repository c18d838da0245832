#!/usr/bin/env python3
"""Print a semantics of about LINES lines: skel.py LINES.

It is a chain of small languages, each with its own types, a big-step evaluator with `match`,
a checker with binders, and a few rules under a `branch`.
"""

import sys

LANGUAGE = """
type expr{n} =
| Number{n} int
| Plus{n} (expr{n}, expr{n})
| Bind{n} (int, expr{n}, expr{n})
| Read{n} int
| Older{n} expr{older}

(** The value of an expression. *)
val eval{n} (scope: map<int, int>) (e: expr{n}): int =
  match e with
  | Number{n} value -> value
  | Plus{n} (a, b) ->
    let left = eval{n} scope a in
    let right = eval{n} scope b in
    int::add left right
  | Bind{n} (x, bound, body) ->
    let value = eval{n} scope bound in
    eval{n} (map::insert scope x value) body
  | Read{n} x -> map::find scope x
  | Older{n} inner -> eval{older} scope inner
  end

val size{n} (e: expr{n}): result<int, string> =
  match e with
  | Plus{n} (a, b) ->
    let left =? size{n} a in
    let right =? size{n} b in
    Ok (int::add left right)
  | Number{n} _ -> Ok 1
  | _ -> Err "not arithmetic"
  end

val fold{n} (e: expr{n}): expr{n} =
  let Plus{n} (Number{n} a, Number{n} b) = e in
  Number{n} (int::add a b)

val reduce{n} (e: expr{n}): expr{n} =
  branch
    fold{n} e
  or
    let Plus{n} (a, b) = e in
    Plus{n} (reduce{n} a, b)
  end
"""


def main() -> None:
    if len(sys.argv) != 2 or not sys.argv[1].isdigit():
        sys.exit(__doc__)
    print("open std")
    for n in range(max(1, int(sys.argv[1]) // LANGUAGE.count("\n"))):
        print(LANGUAGE.format(n=n, older=max(0, n - 1)), end="")


if __name__ == "__main__":
    main()
