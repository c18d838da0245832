//! The Rust of small semantics: one for each thing that a pass of the generator does.

use skelgen_generator::{Generated, Options, generate};
use skelgen_skel::{Diagnostics, Source, check};

fn generated(text: &str) -> Result<Generated, Diagnostics> {
    let (semantics, _) = check(Source::new("case.skel", text)).unwrap();
    let mut options = Options::default();
    options.all_results = true;
    generate(&semantics, &options)
}

/// The code before the item that begins with `header`, the item's body, and the code after it.
fn around<'c>(code: &'c str, header: &str) -> [&'c str; 3] {
    let (before, rest) = code.split_once(&format!("\n    {header} {{\n")).expect(header);
    let (body, after) = rest.split_once("\n    }\n").unwrap();
    [before, body, after]
}

fn module(text: &str, header: &str) -> String {
    crate::unindented(around(&generated(text).unwrap().code, header)[1])
}

/// What users see: the types, the trait and the public functions, and the filters to write.
mod interface {
    fn public(text: &str) -> String {
        let super::Generated { mut code, filters, .. } = super::generated(text).unwrap();
        for header in ["mod rules", "pub mod all"] {
            let [before, _, after] = super::around(&code, header);
            code = format!("{before}\n    {header} {{ .. }}\n{after}");
        }
        format!("{code}\n----------\n\n{filters}")
    }

    snapshots! { public;
        a_recursive_constructor_is_one_node: "
            (** A binary tree. *)
            type tree<a> = | Leaf | Node (tree<a>, a, tree<a>) (** Left, label, right. *)
            type colour = | Red | Black
            type painted = (root: tree<colour>, last: colour)
            type forest = (painted, painted)",
        unspecified_types_and_filters_make_a_trait: "
            type key
            type store<_>
            type command = | Read key | Skip
            val blank<v>: store<v>
            val read<v>: (store<v>, key) -> v
            val write<v>: store<v> -> key -> v -> store<v>",
        signatures_follow_from_types: "
            type nat = | Z | S nat
            type sign = | Zero | Positive
            val one: nat = S Z
            val sign_of (n: nat): sign = match n with | Z -> Zero | S _ -> Positive end
            val pred ((S n: nat), (_: sign)): nat = n",
        names_become_rust_names: "
            type result' = | Self | Ok'
            type filters = (type': result', fn: result')
            val loop' (litToVal: filters): result' = litToVal.fn",
        labelled_rules_are_listed: "
            type bit = | O | I
            val flip (b: bit): bit =
              match b with
              (** [Set] *)
              | O -> I
              (** [Clear] *)
              | I -> O
              end",
    }
}

/// The private module `rules`. Its skeletons have no labels and few arms, to keep it short.
mod rules {
    snapshots! { |text| super::module(text, "mod rules");
        nested_patterns_become_tests: "
            type nat = | Z | S nat
            val minus_two (n: nat): nat = let S (S m) = n in m",
        alternatives_share_their_arm: "
            type shape = | Dot | Circle shape | Square shape
            val inner (s: shape): shape = match s with | Circle t | Square t -> t | Dot -> Dot end",
        literals_are_compared: r#"
            open std
            val price (item: string) (count: int): int =
              match (item, count) with | (_, 0) -> 0 | ("tea", _) -> 3 | _ -> 5 end"#,
        nested_calls_are_ordered: "
            type t
            val next: t -> t
            val merge: t -> t -> t
            val twice (x: t): t = merge (next x) (next (next x))",
        a_partial_call_makes_a_closure: "
            open std
            val adder (n: int): int -> int = int::add n
            val apply (f: int -> int): int = f 1",
        a_binder_is_inlined: "
            open std
            val parse: string -> result<int, string>
            val sum (a: string) (b: string): result<int, string> =
              let x =? parse a in let y =? parse b in Ok (int::add x y)",
        a_record_update_moves_the_other_fields: "
            open std
            type state = (count: int, log: list<string>)
            val tick (s: state): state = s <- (count = int::add s.count 1)",
        arms_that_open_alike_share_a_match: "
            open std
            type expr = | Num int | Neg expr | Add (expr, expr)
            val eval (e: expr): int =
              branch let Num n = e in n
              or let Neg a = e in int::sub 0 (eval a)
              or let Add (a, b) = e in int::add (eval a) (eval b)
              end",
        a_congruence_changes_the_term_in_place: "
            type term = | Done | Seq (term, term)
            val step (t: term): term =
              branch let Seq (a, b) = t in Seq (step a, b) or let Seq (Done, b) = t in b end",
        code_that_is_only_read_is_not_cloned: "
            type test = | Yes | Not test
            type code = | Stop | If (test, code)
            val holds: test -> ()
            val run (c: code): code =
              match c with | If (t, next) -> holds t; run next | Stop -> c end",
        a_one_rule_skeleton_joins_the_match: "
            type light = | Red | Green
            val go (l: light): light = let Red = l in Green
            val stop (l: light): light = let Green = l in Red
            val change (l: light): light = branch go l or stop l end",
        arms_share_a_pure_call: "
            open std
            type nat = | Z | S nat
            val is_even (n: nat): bool =
              match n with
              | Z -> True
              | S m -> branch let True = is_even m in False or let False = is_even m in True end
              end",
        arms_do_not_share_a_filter: "
            type coin = | Heads | Tails
            val toss: () -> coin
            val play (_: ()): coin =
              branch let Heads = toss () in Heads or let Tails = toss () in Tails end",
        failure_goes_to_the_next_arm: "
            type t
            val shrink: t -> t
            val at_most_twice (x: t): t = branch shrink (shrink x) or shrink x or x end",
        an_arm_after_a_sure_one_is_dropped: "
            type t
            val never: t -> t
            val keep (x: t): t = branch x or never x end",
        a_tail_call_is_a_jump: "
            open std
            val sum (n: int) (total: int): int =
              match n with | 0 -> total | _ -> sum (int::sub n 1) (int::add total n) end",
        mutual_tail_calls_are_jumps: "
            open bool
            type nat = | Z | S nat
            val even (n: nat): bool = match n with | Z -> True | S m -> odd m end
            val odd (n: nat): bool = match n with | Z -> False | S m -> even m end",
        other_recursion_grows_the_stack: "
            type nat = | Z | S nat
            val double (n: nat): nat = match n with | Z -> Z | S m -> S (S (double m)) end",
        an_unused_value_is_not_made: "
            type nat = | Z | S nat
            val first (a: nat) (b: nat): nat = let unused = (S a, S b) in a",
        only_the_last_use_moves: "
            type tree = | Leaf | Node (tree, tree)
            val twin (t: tree): tree = Node (t, t)",
        a_lookup_borrows_what_it_finds: "
            open std
            val is_blank (notes: map<int, list<string>>) (key: int): bool =
              match map::get notes key with | Some (Cons _) -> False | _ -> True end",
        a_store_is_updated_in_place: "
            open std
            val note (notes: map<int, list<int>>) (key: int): map<int, list<int>> =
              let (old, notes) = map::take notes key in
              map::insert notes key (Cons (key, option::or_else old []))",
        a_constant_is_built: "
            open std
            val primes: list<int> = [2, 3, 5]
            val is_prime (n: int): bool = list::contains primes n",
    }
}

/// The module `all`, in continuation-passing style.
mod all_results {
    snapshots! { |text| super::module(text, "pub mod all");
        a_branch_is_a_choice: "
            type bit = | O | I
            val any (_: ()): bit = branch O or I end
            val one (_: ()): bit = let I = any () in I",
        a_function_value_may_backtrack: "
            type bit = | O | I
            val noisy (b: bit): () -> bit = \\_ -> branch b or O end
            val sample (source: () -> bit): bit = source ()",
    }
}

mod refusals {
    snapshots! { |text| super::generated(text).unwrap_err().to_string();
        recursion_at_growing_types: "
            val grow<a> (x: a): () = branch () or grow (x, x) end",
        a_nested_type: "
            type perfect<a> = | One a | Twice perfect<(a, a)>",
    }
}
