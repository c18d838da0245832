//! Words type errors.

use skelgen_text::{Diagnostic, Span};

use super::machine::{Host, in_words};
use super::semantics::{Clash, Demand, Error, Row, Shape, Ty, View};
use super::types::{Printer, co_if};
use super::{HOW_TO_PASS, Origin, Parsed};

pub(super) fn explain(host: &Host<true>, error: &Error) -> Diagnostic {
    let parsed = &host.parsed;
    match *error {
        Error::Mismatch(demand, found, wanted, ref clash, ref types) => {
            mismatch(parsed, Printer::new(host, types), demand, (found, wanted), clash)
        }
        Error::Captured(action, create) => {
            let channel = parsed.channel(action);
            Diagnostic::error(
                action,
                format!("a created process cannot use the channel `{channel}`"),
            )
            .note(create, format!("it is created here, and `{channel}` stays with its creator"))
            .help(HOW_TO_PASS)
        }
        Error::ThirdSide(one, two, three) => {
            let mut actions = [one, two, three];
            actions.sort();
            let message = format!("a third process uses the channel `{}`", parsed.channel(one));
            Diagnostic::error(actions[2], message)
                .note(actions[0], "one side of its session is here")
                .note(actions[1], "and the other is here")
        }
        Error::OneSided(action, binder) => {
            let message = format!("the session on `{}` has no other side", parsed.text(binder));
            Diagnostic::error(action, message)
                .note(binder, "two parallel processes must use the channel restricted here")
        }
    }
}

fn mismatch(
    parsed: &Parsed,
    mut printer: Printer<'_>,
    demand: Demand,
    (found, wanted): (Ty, Ty),
    clash: &Clash,
) -> Diagnostic {
    let (Demand::Expected(at)
    | Demand::Accepted(at)
    | Demand::Requested(at)
    | Demand::Alternatives(at)
    | Demand::Composed(at)) = demand;
    let (this, that, opposed) = match clash {
        Clash::Values(found, wanted) => {
            let message = format!("expected {}, found {}", in_words(*wanted), in_words(*found));
            let error = Diagnostic::error(at, message);
            if parsed.origins.get(&at) != Some(&Origin::Free) {
                return error;
            }
            return error
                .help(format!("nothing binds `{}`, so it is a free name", parsed.text(at)));
        }
        Clash::Actions(actions) => {
            let (this, that, carried) = &**actions;
            let (first, second) = match carried {
                Some(Clash::Values(first, second)) => (in_words(*first), in_words(*second)),
                _ => ("a value", "a value"),
            };
            let opposed = this.mirrored != that.mirrored;
            (deed(parsed, this, first, that), deed(parsed, that, second, this), opposed)
        }
    };
    let subject = match demand {
        Demand::Alternatives(_) | Demand::Composed(_) => parsed.channel(at),
        _ => parsed.text(at),
    };
    let contrast = |other: &str| match this.1 == that.1 {
        true => format!("and so does {other}"),
        false => format!("but {other} {}", that.1),
    };
    let found = printer.brief(found);
    let (headline, types) = match demand {
        Demand::Expected(_) => {
            let wanted = printer.brief(wanted);
            let headline = format!("the sessions on `{subject}` disagree");
            let types = format!("`{subject}` has the type {found}\nbut here it needs {wanted}");
            return Diagnostic::error(at, format!("{headline}\n{types}"))
                .note(this.0, format!("one process {}", this.1))
                .note(that.0, contrast("another"));
        }
        Demand::Alternatives(_) => (
            format!("the arms of a choice disagree on `{subject}`"),
            format!("this arm:  {found}\nthe other: {}", printer.brief(wanted)),
        ),
        _ if opposed => (
            format!("the two sides of a session on `{subject}` disagree"),
            format!("this side: {found}\nthe other: {}", printer.brief(co_if(true, wanted))),
        ),
        _ => (
            format!("two sessions on `{subject}` play the same side, but differently"),
            format!("this one:  {found}\nthe other: {}", printer.brief(wanted)),
        ),
    };
    let place = if this.0 == Span::NOWHERE { at } else { this.0 };
    Diagnostic::error(place, format!("{headline}: one {}", this.1))
        .note(that.0, contrast("the other"))
        .note(Span::NOWHERE, format!("their types are\n{types}"))
}

/// Where and how a process acts as `view` says. A label that `other` lacks is singled out.
fn deed(parsed: &Parsed, view: &View, carried: &str, other: &View) -> (Span, String) {
    let labels = |row: &Row| parsed.list_labels(row.iter().map(|(&label, _)| label));
    let (verb, row) = match &view.shape {
        Shape::Sends(..) => return (view.origin, format!("sends {carried}")),
        Shape::Receives(..) => return (view.origin, format!("receives {carried}")),
        Shape::Selects(row) => ("selects", row),
        Shape::Offers(row) => ("offers", row),
        _ => return (view.origin, "has nothing more to do".into()),
    };
    let extra = match &other.shape {
        Shape::Offers(offered) => row.iter().find(|(label, _)| offered.get(label).is_none()),
        _ => None,
    };
    match extra {
        Some((&label, &(at, _))) => {
            (at, format!("{verb} `{}`", parsed.labels.name(label as usize)))
        }
        None => (view.origin, format!("{verb} {}", labels(row))),
    }
}
