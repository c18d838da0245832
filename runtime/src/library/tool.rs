//! The filters that reach the program's text and the command line.

use crate::tool::ask;
use crate::{Data, Span, Text, pieces, show};

pub fn text(span: Span) -> Text {
    let found = ask(|context| context.text().get(span.range()).map(Text::from));
    found.flatten().unwrap_or_else(|| "".into())
}

pub fn excerpt(span: Span) -> Text {
    let found = ask(|context| context.text().get(span.range()).map(|text| context.excerpt(text)));
    found.flatten().unwrap_or_default().into()
}

pub fn position(span: Span) -> (i64, i64) {
    let offset = if span == Span::NOWHERE { 0 } else { span.start as usize };
    let (line, column) = ask(|context| context.position(offset)).unwrap_or((1, 1));
    (line as i64, column as i64)
}

pub fn option(name: &Text) -> bool {
    ask(|context| context.has_option(name)).unwrap_or(false)
}

pub fn print<A: Data>(value: &A) -> Text {
    ask(|context| context.print(value)).unwrap_or_else(|| pieces::plain(value)).into()
}

pub fn abbreviated<A: Data>(value: &A) -> Text {
    const SHOWN_BYTES: usize = 80;
    pieces::Style::Plain.during(|| show::abbreviated(value, SHOWN_BYTES)).into()
}

pub fn set_aside() {
    crate::why::set_aside();
}

pub fn warn(at: Span, message: Text) {
    crate::tool::WARNINGS.with_borrow_mut(|warnings| warnings.push((at, message)));
}
