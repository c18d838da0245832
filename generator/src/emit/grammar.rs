//! A declared grammar as the Rust expression that builds it.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use skelgen_text::declared::{
    Comment, Grammar, Item, Level, List, Pattern, Phrase, Role, Sort, Template, Token, TokenKind,
};

use super::names::ident;

/// Data that can be written as an expression, with the names of `skelgen_text::declared` in scope.
pub trait Expression {
    fn expression(&self) -> TokenStream;
}

impl Expression for String {
    fn expression(&self) -> TokenStream {
        quote!(#self.into())
    }
}

impl Expression for bool {
    fn expression(&self) -> TokenStream {
        quote!(#self)
    }
}

impl Expression for usize {
    fn expression(&self) -> TokenStream {
        let number = Literal::usize_unsuffixed(*self);
        quote!(#number)
    }
}

impl Expression for i64 {
    fn expression(&self) -> TokenStream {
        let number = Literal::i64_unsuffixed(*self);
        quote!(#number)
    }
}

impl Expression for skelgen_text::declared::Associativity {
    fn expression(&self) -> TokenStream {
        let name = ident(&format!("{self:?}"));
        quote!(Associativity::#name)
    }
}

impl<T: Expression> Expression for Vec<T> {
    fn expression(&self) -> TokenStream {
        let items = self.iter().map(T::expression);
        quote!([#(#items),*].into())
    }
}

impl<T: Expression> Expression for Option<T> {
    fn expression(&self) -> TokenStream {
        self.as_ref().map(T::expression).map_or(quote!(None), |value| quote!(Some(#value)))
    }
}

impl<T: Expression> Expression for Box<T> {
    fn expression(&self) -> TokenStream {
        let value = T::expression(self);
        quote!(Box::new(#value))
    }
}

macro_rules! structures {
    ($($type:ident { $($field:ident)* })*) => {$(
        impl Expression for $type {
            fn expression(&self) -> TokenStream {
                $(let $field = self.$field.expression();)*
                quote!($type { $($field: #$field),* })
            }
        }
    )*};
}

structures! {
    Grammar { sorts tokens comments reserved }
    Sort { name description templates levels }
    Level { name number }
    Token { name description kind }
    Comment { opener closer nests }
    Template { term items level associativity is_longest looks_ahead role }
    List { element may_be_empty separator may_trail }
}

macro_rules! enumerations {
    ($($type:ident { $($variant:ident $(($($field:ident)*))?),* })*) => {$(
        impl Expression for $type {
            fn expression(&self) -> TokenStream {
                match self {$(
                    Self::$variant $(($($field),*))? => {
                        $($(let $field = $field.expression();)*)?
                        quote!($type::$variant $(($(#$field),*))?)
                    }
                )*}
            }
        }
    )*};
}

enumerations! {
    TokenKind { Name(shapes), Number(shapes), Quoted, Shown }
    Role { Ordinary, Preferred, PrintOnly, Refused(message help) }
    Pattern { Variable(number), Any, Int(number), Text(text), Case(index payload), Product(parts) }
    Phrase { Sort(index), Level(sort level), Token(index) }
    Item { Word(spellings), Glue, Part(variable phrase), List(variable list), Optional(items) }
}
