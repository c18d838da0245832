//! The one table of the standard library's filters and unspecified types.
//!
//! A standard filter is a `val` in `skel/src/std/MODULE.skel`, a function of the same name in
//! `library/MODULE.rs`, and an entry here. The generator and the direct evaluator learn all that
//! they know of it from that entry. The tables are macros, so that the evaluator can name each
//! function while this crate stays ignorant of the evaluator's values.

/// Hands the table of standard filters to the macro `$consumer`.
///
/// An entry is `name<TYPE PARAMETERS>(PARAMETERS): MARKS;`. Each parameter is `own` if the function
/// takes it by value and `ref` if by reference. A tuple counts as one parameter for each of its
/// parts, so `()` is none. The marks are the variants of [`Mark`](crate::library::catalog::Mark).
#[macro_export]
macro_rules! standard_filters {
    ($consumer:ident) => {
        $consumer! {
            array {
                empty<A>();
                make<A>(own, own);
                length<A>(ref);
                get<A>(ref, own): Lookup;
                set<A>(own, own, own);
                push<A>(own, own);
                of_list<A>(ref);
                to_list<A>(ref);
            }
            bag {
                empty<A>();
                of_list<A>(own);
                to_list<A>(ref);
                distinct<A>(ref);
                size<A>(ref);
                is_empty<A>(ref);
                count<A>(ref, ref);
                insert<A>(own, own);
                insert_all<A>(own, own);
                remove<A>(own, ref);
                union<A>(own, own);
                difference<A>(own, ref);
                is_subset<A>(ref, ref);
            }
            bigint {
                of_int(own);
                of_float(own);
                of_literal(ref);
                to_int(ref);
                of_string(ref);
                to_string(ref);
                to_float(ref);
                neg(ref);
                abs(ref);
                add(ref, ref);
                sub(ref, ref);
                mul(ref, ref);
                gcd(ref, ref);
                checked_div(ref, ref);
                checked_rem(ref, ref);
                eq(ref, ref);
                ne(ref, ref);
                lt(ref, ref);
                le(ref, ref);
                gt(ref, ref);
                ge(ref, ref);
                checked_pow(ref, own);
            }
            float {
                infinity();
                nan();
                pi();
                of_string(ref);
                of_int(own);
                to_int(own);
                to_string(own);
                of_bits(own);
                to_bits(own);
                neg(own);
                abs(own);
                is_nan(own);
                is_finite(own);
                floor(own);
                ceil(own);
                trunc(own);
                round(own);
                sqrt(own);
                exp(own);
                log(own);
                sin(own);
                cos(own);
                tan(own);
                to_fixed(own, own);
                add(own, own);
                sub(own, own);
                mul(own, own);
                div(own, own);
                rem(own, own);
                min(own, own);
                max(own, own);
                eq(own, own);
                ne(own, own);
                lt(own, own);
                le(own, own);
                gt(own, own);
                ge(own, own);
                pow(own, own);
                atan2(own, own);
            }
            int {
                add(own, own);
                sub(own, own);
                mul(own, own);
                checked_add(own, own);
                checked_sub(own, own);
                checked_mul(own, own);
                checked_div(own, own);
                checked_rem(own, own);
                eq(own, own);
                ne(own, own);
                lt(own, own);
                le(own, own);
                gt(own, own);
                ge(own, own);
                to_string(own);
                of_digits(ref, own);
                checked_pow(own, own);
                bit_and(own, own);
                bit_or(own, own);
                bit_xor(own, own);
                shift_left(own, own);
                shift_right(own, own);
            }
            list {
                sort<A>(own): Compares;
                sort_pairs<K, V>(own): Compares;
                distinct<A>(ref): Compares;
                duplicate<A>(ref): Compares;
            }
            map {
                empty<K, V>();
                size<K, V>(ref);
                get<K, V>(ref, ref): Lookup;
                contains<K, V>(ref, ref);
                insert<K, V>(own, own, own);
                take<K, V>(own, own);
                first<K, V>(ref);
                to_list<K, V>(ref);
                last<K, V>(ref);
                keys<K, V>(ref);
                values<K, V>(ref);
                insert_all<K, V>(own, own);
                union<K, V>(own, own);
            }
            process {
                fresh(): Effect;
                same(own, own);
                room_in_turn(): Effect;
                not_local(): Effect;
                hold_turn(): Effect;
                tracing(): Native;
            }
            programs {
                text<A>(ref);
                checked(ref): Fails;
                explored(ref): Fails;
                faults(ref): Fails;
            }
            queue {
                empty<A>();
                is_empty<A>(ref);
                push<A>(own, own);
                pop<A>(own);
                to_list<A>(ref);
            }
            rewriting {
                draw(own, own): Effect;
                drawn<A>(own): Effect;
                reported<A>(ref, own): Effect;
                identified<K, F>(own, own, own);
                use_fields(own): Effect;
                bookmark(): Effect;
                enter(own): Effect;
                last_call(): Effect;
                premise(own): Effect;
                note<A>(own, ref): Effect;
                fired(own): Effect;
                returned<A>(ref, own, ref): Effect;
                retry(ref): Effect;
                refused(ref, own): Effect;
                memo(): Effect;
                is_known(ref, own): Effect;
                begin(ref, own): Effect;
                remember<A>(ref, own, ref): Effect;
                count(ref, own): Effect;
                recall<A>(ref, own, own): Effect Fails;
            }
            set {
                empty<A>();
                of_list<A>(own);
                to_list<A>(ref);
                size<A>(ref);
                first<A>(ref);
                insert<A>(own, own);
                remove<A>(own, ref);
                union<A>(own, own);
                difference<A>(own, ref);
                contains<A>(ref, ref);
                intersection<A>(ref, ref);
                is_subset<A>(ref, ref);
                is_disjoint<A>(ref, ref);
            }
            source {
                nowhere();
                place<A>(ref);
                at<A>(own, own);
                within<A>(ref);
                join(own, own);
                offsets(own);
                between(own, own);
            }
            spelling {
                distance(ref, ref);
                closest(ref, ref);
            }
            string {
                concat(own, own);
                length(ref);
                eq(ref, ref);
                lt(ref, ref);
                join(ref, ref);
                split(ref, ref);
                index_of(ref, ref);
                starts_with(ref, ref);
                ends_with(ref, ref);
                strip_prefix(ref, ref);
                strip_suffix(ref, ref);
                slice(ref, own, own);
                words(ref);
                lines(ref);
                codes(ref);
                of_codes(ref);
                trim(ref);
                to_upper(ref);
                to_lower(ref);
                is_digits(ref);
                is_letters(ref);
                is_upper(ref);
                is_lower(ref);
            }
            table {
                empty<V>();
                size<V>(ref);
                get<V>(ref, own): Lookup;
                contains<V>(ref, own);
                insert<V>(own, own, own);
                take<V>(own, own);
            }
            tool {
                text(own);
                excerpt(own);
                position(own);
                option(ref);
                abbreviated<A>(ref);
                set_aside(): Effect;
                warn(own, own): Effect;
                print<A>(ref);
            }
            value {
                equal<A>(ref, ref): Compares;
                less<A>(ref, ref): Compares;
                show<A>(ref);
                print<A>(ref);
                compare<A>(ref, ref): Compares;
            }
        }
    };
}

/// Hands the table of the standard library's unspecified types to the macro `$consumer`.
///
/// An entry is `name = RustType<PARAMETERS>: MARKS;`, where the crate root exports the Rust type.
/// The marks are variants of [`Mark`](crate::library::catalog::Mark).
#[macro_export]
macro_rules! standard_types {
    ($consumer:ident) => {
        $consumer! {
            array = Array<A>;
            bag = Bag<A>: Compares;
            bigint = Bigint;
            bookmark = Bookmark;
            float = Float: Copy;
            int = i64: Native Copy;
            map = Map<K, V>: Compares;
            memo = Memo;
            name = Name: Native Copy;
            queue = Queue<A>;
            set = Set<A>: Compares;
            span = Span: Native Copy;
            string = Text: Native;
            table = Table<V>;
        }
    };
}

/// The modules that need a dependency of their own. Each is compiled only under the cargo feature of
/// its name, so a consumer that names every function must turn all of them on.
pub const OPTIONAL: &[&str] = &["bigint", "float", "spelling"];

/// What sets a filter or a type apart. A filter without marks is pure and always has a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// The filter reads or changes hidden state, so it is called exactly as often as the rules say.
    Effect,
    /// The filter can fail. Its function returns an `Option` around its result.
    Fails,
    /// The filter finds an entry of a collection, and its module has a `peek` that lends the entry.
    Lookup,
    /// The filter or type compares values of its first type parameter.
    Compares,
    /// Each back end implements the filter, or represents the type, in a way of its own.
    Native,
    /// The Rust type is `Copy`.
    Copy,
}

/// A standard filter or unspecified type.
#[derive(Debug)]
pub struct Entry {
    /// The module of a filter. Types have distinct names, and leave it empty.
    pub module: &'static str,
    /// Its name in Skel.
    pub name: &'static str,
    /// For each parameter of a filter, whether its function takes a reference.
    pub by_reference: &'static [bool],
    marks: &'static [Mark],
}

impl Entry {
    /// Whether it has this mark.
    pub fn is(&self, mark: Mark) -> bool {
        self.marks.contains(&mark)
    }
}

macro_rules! filter_entries {
    (@own) => { false };
    (@ref) => { true };
    ($($module:ident {
        $($name:ident $(<$($parameter:ident),*>)? ($($mode:ident),*) $(: $($mark:ident)*)?;)*
    })*) => {
        &[$($(Entry {
            module: stringify!($module),
            name: stringify!($name),
            by_reference: &[$(filter_entries!(@$mode)),*],
            marks: &[$($(Mark::$mark),*)?],
        },)*)*]
    };
}

macro_rules! type_entries {
    ($($name:ident = $rust:ident $(<$($parameter:ident),*>)? $(: $($mark:ident)*)?;)*) => {
        &[$(Entry {
            module: "",
            name: stringify!($name),
            by_reference: &[],
            marks: &[$($(Mark::$mark),*)?],
        },)*]
    };
}

/// Every standard filter, in the order of the table.
pub static FILTERS: &[Entry] = standard_filters!(filter_entries);

/// Every unspecified type of the standard library.
pub static TYPES: &[Entry] = standard_types!(type_entries);
