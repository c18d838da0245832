//! Which of two opened standard modules gets a name that both declare.
//!
//! A file with `open list` and `open map` has always meant `map::find` by `find`. The later
//! `list::find` must not make that name ambiguous, so a value of the first release wins.

/// Whether the first release of the standard library had this value.
pub fn is_original(module: &str, value: &str) -> bool {
    let values = match module {
        "array" => "empty make length get nth set push of_list to_list",
        "bool" => "not both either holds",
        "int" => {
            "add sub mul checked_add checked_sub checked_mul checked_div checked_rem \
            div rem eq ne lt le gt ge min max to_string"
        }
        "list" => {
            "is_empty length add_length nth reverse_onto reverse append map fold \
            filter contains lookup choose"
        }
        "map" => "empty size get find contains insert take remove first to_list",
        "option" => "bind is_some or_else",
        "process" => "fresh same room_in_turn tracing sent received",
        "queue" => "empty is_empty push pop to_list",
        "result" => "bind",
        "source" => "nowhere",
        "string" => "concat length eq",
        "table" => "empty size get find contains insert take remove",
        "value" => "equal less show",
        _ => "",
    };
    values.split(' ').any(|original| original == value)
}
