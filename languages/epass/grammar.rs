//! The parser that pest derives from `epass.pest`.

pub(super) use derived::{Grammar, Rule};

mod derived {
    #[derive(pest_derive::Parser)]
    #[grammar = "epass/epass.pest"]
    pub struct Grammar;
}

pub(super) type Pair<'a> = pest::iterators::Pair<'a, Rule>;
