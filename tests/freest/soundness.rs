//! Random programs that try to use a linear value twice, or not at all.
//!
//! Each program counts how often its linear values are used, and prints the count. The generators
//! know what it must be, and nothing of the typing rules: they write types and kinds at random.

use crate::check;
use crate::common::property::{self, Choices, generated};

/// A program, and what it prints if each linear value in it is used exactly once.
#[derive(Debug)]
struct Attempt {
    text: String,
    fair_count: usize,
    uses: usize,
}

/// What is accepted prints its fair count, also by the thesis's rules. The attempts must be of both sorts.
fn assert_sound(generate: fn(&mut Choices) -> Attempt) {
    let (mut accepted, mut unfair) = (0, 0);
    let cases = property::check(1000, generated(generate), |Attempt { text, fair_count, uses }| {
        unfair += usize::from(fair_count * uses != fair_count);
        match check(&text) {
            Ok(()) => {
                assert_eq!(crate::output(&text, None), fair_count.to_string(), "{text}");
                assert_eq!(crate::paper::output(&text), fair_count.to_string(), "{text}");
                accepted += 1;
            }
            Err(errors) => {
                let is_a_slip =
                    ["unknown", "unbound", "did not expect"].map(|it| errors.contains(it));
                assert_eq!(is_a_slip, [false; 3], "{text}\n{errors}");
            }
        }
    });
    assert!(accepted > cases / 20 && unfair > cases / 4, "{accepted} accepted, {unfair} unfair");
}

#[test]
fn no_polymorphic_function_hides_what_a_closure_holds() {
    assert_sound(closure_attempt);
}

#[test]
fn no_equivalent_type_sheds_linearity() {
    assert_sound(conversion_attempt);
}

/// Linear types. `mint` makes a value of the type `Token`, and `spend` turns one into 1.
const TOKENS: [&str; 3] = [
    "data Token :: TL = Token Int\nmint = Token 1\nspend t = case t of Token n -> n",
    "type Token = !Int\nmint = let w, r = new Token in let t = fork fst (receive r) in w
spend t = let t = send 0 t in 1",
    "type Token = rec t :: SU . +{Stop: Skip, More: t}
mint = let w, r = new Token in let t = fork drain r in w\nspend t = let t = select Stop t in 1
drain :: dualof Token -> Skip\ndrain r = match r with Stop r -> r  More r -> drain r",
];

fn token(random: &mut Choices) -> String {
    format!("mint :: Token\nspend :: Token -> Int\n{}\n", random.pick(&TOKENS))
}

/// What may follow a `rec` variable.
const BINDER_KINDS: [&str; 5] = ["", " :: TU", " :: TU", " :: TL", " :: SU"];

/// A `start` that binds `value` to `v`, and adds up so many copies of `usage`.
fn start(value: &str, usage: &str, uses: usize) -> String {
    format!("start :: Int\nstart = let v = {value} in 0{}\n", format!(" + ({usage})").repeat(uses))
}

/// A node in the graph of the types of [`closure_attempt`].
#[derive(Clone, Copy, PartialEq)]
enum Node {
    Int,
    Token,
    /// What the worker is once it has all its arguments but a last integer.
    Closure,
    /// The worker's type after so many parameters.
    Worker(usize),
    /// The worker, paired with a token.
    Bundle,
    /// The type of the polymorphic function.
    Relay,
}

/// The parameters of the worker, and the one parameter of the relay that brings it.
struct Graph {
    parameters: Vec<Node>,
    package: Node,
}

impl Graph {
    /// The two parts of a function or a pair.
    fn parts(&self, node: Node) -> Option<[Node; 2]> {
        match node {
            Node::Worker(at) if at + 1 == self.parameters.len() => {
                Some([self.parameters[at], Node::Closure])
            }
            Node::Worker(at) => Some([self.parameters[at], Node::Worker(at + 1)]),
            Node::Bundle => Some([Node::Worker(0), Node::Token]),
            Node::Relay => Some([self.package, Node::Closure]),
            Node::Int | Node::Token | Node::Closure => None,
        }
    }

    /// One of the ways to write the type of `node`, under the `rec`s of the nodes in `bound`.
    fn spell(&self, random: &mut Choices, node: Node, closure: &str, bound: &[Node]) -> String {
        let Some(parts) = self.parts(node) else {
            return match node {
                Node::Int => "Int".into(),
                Node::Token => "Token".into(),
                _ => format!("({closure})"),
            };
        };
        let is_unrolled = bound.len() < 4 && random.one_in(3);
        let binder = bound.iter().rposition(|&outer| self.parts(outer) == Some(parts));
        if let Some(depth) = binder.filter(|_| !is_unrolled) {
            return format!("r{depth}");
        }
        let (variable, kind) = (format!("r{}", bound.len()), random.pick(&BINDER_KINDS));
        let bound = [bound, &[node]].concat();
        let [left, right] = parts.map(|part| self.spell(random, part, closure, &bound));
        let body = format!("({left}{} {right})", if node == Node::Bundle { "," } else { " ->" });
        if body.contains(&variable) { format!("(rec {variable}{kind} . {body})") } else { body }
    }
}

/// A relay applies a worker to tokens, and returns the closure at a type that it does not know.
fn closure_attempt(random: &mut Choices) -> Attempt {
    let package = *random.pick(&[Node::Worker(0), Node::Bundle]);
    let candidates = [Node::Token, package, package, package, Node::Worker(0), Node::Int];
    let count = *random.pick(&[1, 1, 1, 2, 3]);
    let mut parameters: Vec<_> = (0..count).map(|_| *random.pick(&candidates)).collect();
    let has_token = |node: &Node| matches!(node, Node::Token | Node::Bundle);
    if !parameters.iter().any(has_token) {
        parameters.insert(0, Node::Token);
    }
    let fair_count = parameters.iter().filter(|node| has_token(node)).count();

    let mut tokens = (package == Node::Bundle).then_some("t").into_iter();
    let (mut names, mut arguments, mut sum) = (String::new(), String::new(), "0".to_string());
    for (number, parameter) in parameters.iter().enumerate() {
        names += &format!("p{number} ");
        let mut token = || tokens.next().unwrap_or("mint");
        let (argument, spent) = match parameter {
            Node::Token => (token().into(), format!("spend p{number}")),
            Node::Bundle => {
                (format!("(w, {})", token()), format!("(let w, t = p{number} in spend t)"))
            }
            Node::Int => ("0".into(), "0".into()),
            _ => ("w".into(), "0".into()),
        };
        arguments += &format!(" {argument}");
        sum += &format!(" + {spent}");
    }

    let graph = Graph { parameters, package };
    let closure = *random.pick(&["Int -> Int", "Int -o Int"]);
    let mut text = token(random);
    text += &format!("worker :: {}\n", graph.spell(random, Node::Worker(0), closure, &[]));
    text += &format!("worker {names}n = {sum}\n");
    let (unpack, packed) = match package {
        Node::Bundle => ("let w, t = p", "(worker, mint)"),
        _ => ("let w = p", "worker"),
    };
    let mut body = format!("{unpack} in w{arguments}");
    let mut relay = String::new();
    for layer in 0..=random.below(2) {
        let (kind, ty) =
            (random.pick(&["TL", "TL", "TU"]), graph.spell(random, Node::Relay, "b", &[]));
        relay = format!("relay{layer}");
        text += &format!("{relay} :: forall b :: {kind} => {ty}\n{relay} p = {body}\n");
        body = format!("{relay}[b] p");
    }
    let written = if random.one_in(2) { format!("[{closure}]") } else { String::new() };
    let uses = *random.pick(&[1, 2, 0]);
    text += &start(&format!("{relay}{written} {packed}"), "v 0", uses);
    Attempt { text, fair_count, uses }
}

/// A layer of data around a value.
#[derive(Clone, Copy, PartialEq)]
enum Layer {
    Pair,
    /// A datatype of one constructor.
    Box,
    /// A datatype with a second, recursive constructor.
    Chain,
}

/// One of the ways to write the type of `layers` around `core`. The declared name of the type with
/// `n` layers is `D{n}`.
fn spell_layers(random: &mut Choices, layers: &[Layer], core: &str) -> String {
    let Some((outer, inner)) = layers.split_last() else { return core.into() };
    let n = layers.len();
    if random.below(3) == 0 {
        return format!("D{n}");
    }
    let inner = spell_layers(random, inner, core);
    match outer {
        Layer::Pair => format!("({inner}, Int)"),
        Layer::Box => format!("[Has{n}: {inner}]"),
        Layer::Chain => {
            let body = |next: &str| format!("[Has{n}: {inner}, Next{n}: {next}]");
            let whole = format!("(rec x{} . {})", random.pick(&BINDER_KINDS), body("x"));
            if random.one_in(3) { body(&whole) } else { whole }
        }
    }
}

/// Declares the type of one more layer, and says whether that makes it linear.
fn declare_layer(random: &mut Choices, layers: &[Layer], core: &str) -> (String, bool) {
    let (n, (outer, inner)) = (layers.len(), layers.split_last().unwrap());
    let inner = spell_layers(random, inner, core);
    let kind = *random.pick(&["TL", "TL", "TU"]);
    let data = format!("data D{n} :: {kind} = Has{n} ({inner})");
    match outer {
        Layer::Pair => (format!("type D{n} = ({inner}, Int)\n"), false),
        Layer::Box => (format!("{data}\n"), kind == "TL"),
        Layer::Chain => (format!("{data} | Next{n} D{n}\n"), kind == "TL"),
    }
}

/// A linear value inside layers of data goes through conversions between equivalent types.
fn conversion_attempt(random: &mut Choices) -> Attempt {
    let mut is_linear = random.one_in(3);
    let [core, value, usage] =
        if is_linear { ["Token", "mint", "spend v"] } else { ["Int", "1", "v"] };
    let (mut value, mut usage) = (value.to_string(), usage.to_string());
    let mut text = token(random) + "never :: forall a :: TL => a -> Int\nnever x = never x\n";
    let mut layers = Vec::new();
    for n in 1..=1 + random.below(3) {
        let layer = *random.pick(&[Layer::Box, Layer::Chain, Layer::Pair]);
        layers.push(layer);
        let (declaration, declares_linear) = declare_layer(random, &layers, core);
        text += &declaration;
        is_linear |= declares_linear;
        let opened = format!("case v of Has{n} v -> ({usage})");
        (value, usage) = match layer {
            Layer::Pair => (format!("({value}, 0)"), format!("let v, n = v in {usage}")),
            Layer::Box => (format!("Has{n} ({value})"), opened),
            Layer::Chain => (format!("Has{n} ({value})"), format!("{opened} Next{n} v -> never v")),
        };
    }
    for number in 0..=random.below(2) {
        let name = format!("convert{number}");
        let (quantifier, inside, written) = match random.one_in(3) {
            true => ("forall a :: TL => ", "a", format!("[{core}]")),
            false => ("", core, String::new()),
        };
        let [from, to] = [(); 2].map(|()| spell_layers(random, &layers, inside));
        // Either the value is converted, or an identity function is, in its result or parameter.
        let (signature, helper) = match *random.pick(&[None, Some(&from), Some(&to)]) {
            None => (format!("{from} -> {to}"), String::new()),
            Some(same) => {
                text += &format!("{name}' :: {quantifier}{same} -> {same}\n{name}' v = v\n");
                (format!("({same} -> {same}) -> {from} -> {to}"), format!(" {name}'{written}"))
            }
        };
        text += &format!("{name} :: {quantifier}{signature}\n{name} v = v\n");
        value = format!("{name}{written}{helper} ({value})");
    }
    let uses = if is_linear { *random.pick(&[1, 2, 0]) } else { 1 };
    text += &start(&value, &usage, uses);
    Attempt { text, fair_count: 1, uses }
}
