//! The semantics that the passes are run on: the rules as they normally run, and their recording copy.

use std::borrow::Cow;

use skelgen_runtime::why::Site;
use skelgen_skel::Semantics;
use skelgen_skel::rewrite::{self, Kept};
use skelgen_skel::semantics::ValueId;

use crate::{Options, defaults};

/// The semantics from which both are made: its contexts call the rules that they are given directly.
pub fn specialised(semantics: &Semantics) -> Cow<'_, Semantics> {
    let mut semantics = Cow::Borrowed(semantics);
    if !semantics.contexts.is_empty() {
        rewrite::specialise_contexts(semantics.to_mut());
    }
    semantics
}

/// The rules as they normally run. Functions get an identity only where it may be asked for, since a
/// lambda that has one cannot be inlined.
pub fn fast<'a>(semantics: &'a Semantics, options: &Options) -> Cow<'a, Semantics> {
    let mut rules = Cow::Borrowed(semantics);
    if !options.explanations
        && let Some(mut marked) = marked(semantics, options)
    {
        rewrite::delay_marks(&mut marked, Kept::Speed);
        rules = Cow::Owned(marked);
    }
    if rewrite::compares_functions(semantics) {
        rewrite::identify_functions(rules.to_mut());
    }
    if options.tool {
        rewrite::report_fields(rules.to_mut());
    }
    match rules {
        Cow::Borrowed(unchanged) => defaults::split(unchanged),
        Cow::Owned(changed) => Cow::Owned(defaults::split(&changed).into_owned()),
    }
}

/// The rules with the marks that coverage counts, if those are wanted. They go into the copy that
/// serves traces.
fn marked(semantics: &Semantics, options: &Options) -> Option<Semantics> {
    options.commands.then_some(())?;
    // A front end in Rust may call any skeleton.
    let own = (0..semantics.values.len()).map(ValueId).filter(|&id| !semantics.is_standard(id));
    let is_test = |id: &ValueId| semantics.tests.contains(id) || semantics.generators.contains(id);
    let mut marked = semantics.with_marks(&Vec::from_iter(own.filter(|id| !is_test(id)))).ok()?;
    if options.tests {
        rewrite::add_trials(&mut marked);
    }
    rewrite::specialise_contexts(&mut marked);
    // The files were read again, and may have changed.
    (marked.values.len() == semantics.values.len()).then_some(marked)
}

/// The recording copy, and the sites that it reports.
pub fn recording(semantics: &Semantics, options: &Options) -> (Semantics, Vec<Site<String>>) {
    let mut copy = marked(semantics, options).unwrap_or_else(|| semantics.clone());
    rewrite::identify_functions(&mut copy);
    let sites = rewrite::record(&mut copy, None);
    let mut copy = defaults::split(&copy).into_owned();
    // To the generator's own sharing of premises, every report is an effect.
    let declared = copy.values.len();
    rewrite::share_premises(&mut copy, !options.all_results);
    if !rewrite::compares_functions(semantics) {
        rewrite::forget_identities(&mut copy);
    }
    rewrite::delay_marks(&mut copy, Kept::Loops);
    // The dot keeps the added skeletons private, and from displacing the name of another.
    copy.values[declared..].iter_mut().for_each(|value| value.name += ".sharing");
    (copy, sites)
}
