//! Skel types as Rust types.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use skelgen_runtime::show::WIDEST_TUPLE;
use skelgen_skel::semantics::{Shape, TypeId};
use skelgen_skel::types::Type;

use super::Emitter;
use super::names::{Namespace, camel_case, ident};

/// A tuple type, pattern or value.
pub fn tuple(items: &[TokenStream]) -> TokenStream {
    match items {
        [only] => quote!((#only,)),
        _ if items.len() <= WIDEST_TUPLE => quote!((#(#items),*)),
        _ => {
            let (first, rest) = items.split_at(WIDEST_TUPLE - 1);
            let rest = tuple(rest);
            quote!((#(#first,)* #rest))
        }
    }
}

/// As `tuple`, but one item stands for itself.
pub fn bundle(items: &[TokenStream]) -> TokenStream {
    if let [only] = items { only.clone() } else { tuple(items) }
}

/// The `.0` that selects a component of a tuple of `width`.
pub fn component(index: usize, width: usize) -> TokenStream {
    let last = WIDEST_TUPLE - 1;
    let is_nested = width > WIDEST_TUPLE && index >= last;
    let here = proc_macro2::Literal::usize_unsuffixed(if is_nested { last } else { index });
    let further = is_nested.then(|| component(index - last, width - last));
    quote!(.#here #further)
}

/// `<A, B>`, or nothing.
pub fn angled(items: impl IntoIterator<Item = TokenStream>) -> TokenStream {
    let items: Vec<TokenStream> = items.into_iter().collect();
    if items.is_empty() { quote!() } else { quote!(<#(#items),*>) }
}

/// What a type's parameters and the filters are called where the type is written.
#[derive(Clone)]
pub struct Generics {
    pub filters: Ident,
    pub parameters: Vec<Ident>,
    /// Whether `F::Name` can be written. An alias puts no bound on `F`.
    pub is_bounded: bool,
}

impl Generics {
    /// The parameters with their bounds.
    pub fn declared(&self) -> impl Iterator<Item = TokenStream> {
        self.parameters.iter().map(|name| quote!(#name: rt::Data))
    }
}

impl Emitter<'_> {
    pub fn generics(&self, filters: &str, parameters: &[String]) -> Generics {
        let mut space = Namespace::inside(&self.names.type_space);
        // A parameter must not hide what signatures take from Rust's prelude.
        for name in ["Option", "Result"] {
            space.claim(name);
        }
        let parameters = parameters.iter().map(|name| space.claim(&camel_case(name))).collect();
        Generics { filters: ident(filters), parameters, is_bounded: true }
    }

    /// An item of Rust's prelude, by its full path if a Skel type has taken its name.
    pub fn prelude(&self, module: &str, name: &str) -> TokenStream {
        let (is_taken, module, name) =
            (self.names.type_space.contains(name), ident(module), ident(name));
        if is_taken { quote!(::std::#module::#name) } else { quote!(#name) }
    }

    pub fn optional(&self, ty: &TokenStream) -> TokenStream {
        let option = self.prelude("option", "Option");
        quote!(#option<#ty>)
    }

    /// The name of a type of the standard library, if `id` is one.
    pub fn standard_name(&self, id: TypeId) -> Option<&str> {
        let definition = &self.semantics[id];
        self.semantics[definition.file].is_standard.then_some(&definition.name)
    }

    /// A declared type without its arguments.
    pub fn type_path(&self, id: TypeId) -> TokenStream {
        match self.standard_name(id) {
            None => quote::ToTokens::to_token_stream(&self.names.types[id.0]),
            Some("int") => quote!(i64),
            Some("bool") => quote!(bool),
            Some("string") => quote!(rt::Text),
            Some("option") => self.prelude("option", "Option"),
            Some("result") => self.prelude("result", "Result"),
            Some(name) => {
                let name = ident(&camel_case(name));
                quote!(rt::#name)
            }
        }
    }

    pub fn constructor_path(&self, id: TypeId, index: usize) -> TokenStream {
        let (ty, name) = (self.type_path(id), &self.names.members[id.0][index]);
        match self.standard_name(id) {
            Some("bool") if index == 0 => quote!(false),
            Some("bool") => quote!(true),
            Some("option" | "result") => quote!(#name),
            _ => quote!(#ty::#name),
        }
    }

    pub fn types(&self, types: &[Type], generics: &Generics) -> Vec<TokenStream> {
        types.iter().map(|ty| self.ty(ty, generics)).collect()
    }

    pub fn ty(&self, ty: &Type, generics: &Generics) -> TokenStream {
        let filters = &generics.filters;
        match ty {
            Type::Parameter(index) => {
                quote::ToTokens::to_token_stream(&generics.parameters[*index])
            }
            Type::Tuple(parts) => tuple(&self.types(parts, generics)),
            Type::Arrow(parts) => {
                let parts = self.types(&parts[..], generics);
                quote!(rt::Func<#(#parts),*>)
            }
            Type::Named(id, arguments) => {
                let path = self.type_path(*id);
                let used = arguments
                    .iter()
                    .zip(self.layout.used_parameters(*id))
                    .filter(|(_, used)| **used);
                let used = used.map(|(argument, _)| self.ty(argument, generics));
                if !self.is_users_unspecified(*id) {
                    let arguments = angled(
                        self.layout
                            .takes_filters(*id)
                            .then(|| quote!(#filters))
                            .into_iter()
                            .chain(used),
                    );
                    return quote!(#path #arguments);
                }
                // In the short form `derive` would bound the arguments, which may be the type itself.
                let (is_short, arguments) =
                    (generics.is_bounded && arguments.is_empty(), angled(used));
                if is_short {
                    quote!(#filters::#path)
                } else {
                    quote!(<#filters as Filters>::#path #arguments)
                }
            }
            Type::Hole(_) => unreachable!("a checked semantics has no holes"),
        }
    }

    pub fn is_users_unspecified(&self, id: TypeId) -> bool {
        matches!(self.semantics[id].shape, Shape::Unspecified) && self.standard_name(id).is_none()
    }

    /// A name for a value that the rules leave unnamed.
    pub fn name_by_type(&self, ty: &Type) -> String {
        match ty {
            Type::Named(id, _) => match self.standard_name(*id) {
                Some("bool") => "holds".into(),
                Some("option") => "found".into(),
                Some("int") => "number".into(),
                _ => super::names::snake_case(&self.semantics[*id].name),
            },
            Type::Arrow(_) => "function".into(),
            Type::Tuple(_) => "tuple".into(),
            Type::Parameter(_) | Type::Hole(_) => "value".into(),
        }
    }
}
