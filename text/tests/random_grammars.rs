//! The parser, the printer and the check of declared syntax, on random grammars and terms.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use skelgen_runtime::Random;
use skelgen_text::Source;
use skelgen_text::declared::{
    Associativity, Grammar, Item, List, Node, Part, Pattern, Phrase, Role, Sort, Syntax, Template,
    Term, Token, TokenKind, View,
};

/// Few enough that templates often share one, and some form a longer one when they touch.
const WORDS: [&str; 16] =
    ["+", "-", "->", ">", "!", ".", "..", ",", ";", "[", "]", "if", "then", "else", "λ", "*"];

#[derive(Debug, PartialEq)]
enum Value {
    Int(i64),
    Text(String),
    Case(usize, Vec<Value>),
    /// A list's `Cons`, or `Some`.
    Second(Box<Value>),
    Pair(Vec<Value>),
}

const NOTHING: Value = Value::Case(0, Vec::new());

impl Term for Value {
    fn view(&self) -> View<'_> {
        fn parts(values: &[Value]) -> Vec<Part<'_>> {
            values.iter().map(|value| Part::Term(value)).collect()
        }
        match self {
            Self::Int(number) => View::Int(*number),
            Self::Text(text) => View::Text(text),
            Self::Case(index, fields) => View::Case(*index, Part::Fields(parts(fields))),
            Self::Second(payload) => View::Case(1, Part::Term(&**payload)),
            Self::Pair(pair) => View::Product(parts(pair)),
        }
    }
}

fn list(items: Vec<Value>) -> Value {
    items
        .into_iter()
        .rfold(NOTHING, |rest, item| Value::Second(Value::Pair(vec![item, rest]).into()))
}

fn word(text: &str) -> Item {
    Item::Word(vec![text.into()])
}

struct Maker {
    random: Random,
    sorts: usize,
    variables: usize,
}

impl Maker {
    fn word(&mut self) -> Item {
        word(WORDS[self.random.below(WORDS.len())])
    }

    fn phrase(&mut self) -> Phrase {
        match self.random.below(6) {
            0 | 1 => Phrase::Token(self.random.below(3)),
            2 => Phrase::Level(self.random.below(self.sorts), 1 + self.random.below(4)),
            _ => Phrase::Sort(self.random.below(self.sorts)),
        }
    }

    fn variable(&mut self) -> usize {
        self.variables += 1;
        self.variables - 1
    }

    fn item(&mut self, letter: char, sort: usize) -> Item {
        match letter {
            'w' => self.word(),
            'e' => Item::Part(self.variable(), Phrase::Sort(sort)),
            'p' => Item::Part(self.variable(), self.phrase()),
            '?' => Item::Optional(vec![self.word(), Item::Part(self.variable(), self.phrase())]),
            '~' => Item::Glue,
            _ => {
                let separator = (0..self.random.below(3).min(1)).map(|_| self.word()).collect();
                let (element, may_be_empty) = (self.phrase(), self.random.below(2) == 0);
                let may_trail = self.random.below(4) == 0;
                Item::List(self.variable(), List { element, may_be_empty, separator, may_trail })
            }
        }
    }

    /// Constructor 0 is a leaf, and the last template is the brackets.
    fn sort(&mut self, sort: usize) -> Sort {
        const FORMS: [&str; 16] = [
            "ewe", "ewe", "e~w~e", "we", "we", "ew", "ee", "wpwe", "ewpwe", "wpw", "w*w", "ew*w",
            "wewe?", "wp", "w*", "wee",
        ];
        let template = |term, items, level, associativity, is_longest| Template {
            term,
            items,
            level,
            associativity,
            is_longest,
            looks_ahead: false,
            role: Role::Ordinary,
        };
        let case = |index: usize, fields: usize| {
            Pattern::Case(
                index,
                Pattern::Product((0..fields).map(Pattern::Variable).collect()).into(),
            )
        };
        let leaf = vec![Item::Part(0, Phrase::Token(sort))];
        let mut templates = vec![template(case(0, 1), leaf, 0, None, false)];
        let groupings = [Associativity::Left, Associativity::Right, Associativity::Neither];
        let (mut level, mut grouping) = (0, None);
        for index in 1..2 + self.random.below(5) {
            if self.random.below(4) > 0 {
                (level, grouping) = (level + 1, groupings.get(self.random.below(10) / 3).copied());
            }
            self.variables = 0;
            let form = FORMS[self.random.below(FORMS.len())];
            let items = form.chars().map(|letter| self.item(letter, sort)).collect();
            let is_longest =
                self.random.below(if form.ends_with(['?', '*', 'p']) { 2 } else { 12 }) == 0;
            templates.push(template(
                case(index, self.variables),
                items,
                level,
                grouping,
                is_longest,
            ));
        }
        let brackets = vec![word("("), Item::Part(0, Phrase::Sort(sort)), word(")")];
        templates.push(template(Pattern::Variable(0), brackets, level, grouping, false));
        Sort {
            name: format!("sort{sort}"),
            description: format!("a sort{sort}"),
            templates,
            levels: Vec::new(),
        }
    }

    fn grammar(seed: u64) -> Grammar {
        let mut random = Random::new(seed);
        let mut maker = Self { sorts: 1 + random.below(2), random, variables: 0 };
        let kinds = [
            ("identifier", TokenKind::Name(vec!["[a-z]+".into()])),
            ("number", TokenKind::Number(vec!["[0-9]+".into()])),
            ("quoted", TokenKind::Quoted),
        ];
        let tokens =
            kinds.map(|(name, kind)| Token { name: name.into(), description: name.into(), kind });
        let sorts = (0..maker.sorts).map(|sort| maker.sort(sort)).collect();
        Grammar { sorts, tokens: tokens.into(), ..Grammar::default() }
    }
}

fn random_term(grammar: &Grammar, phrase: Phrase, depth: usize, random: &mut Random) -> Value {
    let templates = match phrase {
        Phrase::Token(0) => return Value::Text(["x", "iffy", "e"][random.below(3)].into()),
        Phrase::Token(1) => return Value::Int(random.below(100) as i64),
        Phrase::Token(_) => return Value::Text(["", "a \"b\"\n", "λ`$"][random.below(3)].into()),
        Phrase::Sort(sort) | Phrase::Level(sort, _) => &grammar.sorts[sort].templates,
    };
    let index = if depth == 0 { 0 } else { random.below(templates.len() - 1) };
    let field = |item: &Item| {
        let count = random.below(3);
        let mut term = |phrase| random_term(grammar, phrase, depth.saturating_sub(1), random);
        match item {
            Item::Part(_, phrase) => Some(term(*phrase)),
            Item::List(_, written) => Some(list(
                (0..count + usize::from(!written.may_be_empty))
                    .map(|_| term(written.element))
                    .collect(),
            )),
            Item::Optional(items) => Some(match items[1] {
                Item::Part(_, phrase) if count > 0 => Value::Second(term(phrase).into()),
                _ => NOTHING,
            }),
            Item::Word(_) | Item::Glue => None,
        }
    };
    Value::Case(index, templates[index].items.iter().filter_map(field).collect())
}

fn value_of(grammar: &Grammar, phrase: Phrase, node: Node<'_>) -> Value {
    let sort = match phrase {
        Phrase::Token(1) => return Value::Int(node.int()),
        Phrase::Token(_) => return Value::Text(node.text().into()),
        Phrase::Sort(sort) | Phrase::Level(sort, _) => &grammar.sorts[sort],
    };
    let (index, payload) = node.case();
    let field = |item: &Item| match item {
        Item::Part(at, phrase) => Some(value_of(grammar, *phrase, payload.part(*at))),
        Item::List(at, written) => Some(list(
            payload
                .part(*at)
                .items()
                .map(|item| value_of(grammar, written.element, item))
                .collect(),
        )),
        Item::Optional(items) => Some(match items[1] {
            Item::Part(at, phrase) if payload.part(at).case().0 == 1 => {
                Value::Second(value_of(grammar, phrase, payload.part(at).case().1).into())
            }
            _ => NOTHING,
        }),
        Item::Word(_) | Item::Glue => None,
    };
    Value::Case(index, sort.templates[index].items.iter().filter_map(field).collect())
}

fn parsed(syntax: &Syntax, sort: usize, text: &str) -> Result<Value, String> {
    let source = Source::new("test", text);
    let tree = syntax.parse(sort, &source).map_err(|errors| errors.to_string())?;
    Ok(value_of(syntax.grammar(), Phrase::Sort(sort), tree.root()))
}

/// The text without each pair of parentheses in turn.
fn with_fewer_parentheses(text: &str) -> Vec<String> {
    let mut open = Vec::new();
    let without = |(at, character): (usize, char)| {
        open.extend((character == '(').then_some(at));
        let start = open.pop_if(|_| character == ')')?;
        Some([&text[..start], &text[start + 1..at], &text[at + 1..]].join(" "))
    };
    text.char_indices().filter_map(without).collect()
}

fn config(cases: u32) -> Config {
    let cases = std::env::var("SKELGEN_CASES").map_or(cases, |cases| cases.parse().unwrap());
    Config {
        cases,
        max_global_rejects: 100 * cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn printing_then_parsing_gives_the_term_back(seed: u64) {
        let syntax = Syntax::new(Maker::grammar(seed)).unwrap();
        prop_assume!(syntax.is_deterministic() && syntax.faults().is_empty());
        let (grammar, mut random) = (syntax.grammar(), Random::new(seed));
        let has_longest = grammar.sorts.iter().flat_map(|sort| &sort.templates).any(|one| one.is_longest);
        for width in [10, 30, 80, 1000, 1000, 1000] {
            let term = random_term(grammar, Phrase::Sort(0), 4, &mut random);
            let text = syntax.print(0, &term, width);
            let read = parsed(&syntax, 0, &text);
            prop_assert_eq!(read.as_ref(), Ok(&term), "{}\n{:?}", text, grammar);
            for shorter in with_fewer_parentheses(&text).into_iter().filter(|_| !has_longest).take(8) {
                let read = parsed(&syntax, 0, &shorter);
                prop_assert_ne!(read.as_ref(), Ok(&term), "{}\n{:?}", text, grammar);
            }
        }
    }
}

proptest! {
    #![proptest_config(config(20))]

    #[test]
    fn a_stored_syntax_reads_as_the_original(seed: u64) {
        let syntax = Syntax::new(Maker::grammar(seed)).unwrap();
        let (stored, restored) = (syntax.stored(), Syntax::restore(&syntax.stored()));
        prop_assert_eq!((restored.grammar(), restored.stored()), (syntax.grammar(), stored.clone()));
        // States that do not fit are worked out again.
        prop_assert_eq!(Syntax::restore(&stored[..stored.len() - 2]).stored(), stored);
        let term = random_term(syntax.grammar(), Phrase::Sort(0), 4, &mut Random::new(seed));
        let text = syntax.print(0, &term, 80);
        prop_assert_eq!(parsed(&restored, 0, &text), parsed(&syntax, 0, &text));
    }

    #[test]
    fn the_example_of_an_ambiguity_is_not_parsed_silently(seed: u64) {
        let syntax = Syntax::new(Maker::grammar(seed)).unwrap();
        for fault in syntax.faults() {
            let Some(rest) = fault.message.strip_prefix("the syntax is ambiguous: `") else { continue };
            let example = rest.split('`').next().unwrap();
            let is_refused = |sort| parsed(&syntax, sort, example).is_err_and(|error| error.contains("ways"));
            prop_assert!((0..syntax.grammar().sorts.len()).any(is_refused), "{}", fault.message);
        }
    }
}
