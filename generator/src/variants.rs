//! The semantics that the passes are run on: the rules as they normally run, and their recording copy.

use std::borrow::Cow;

use skelgen_runtime::why::Site;
use skelgen_skel::{Semantics, rewrite};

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
pub fn fast(semantics: &Semantics) -> Cow<'_, Semantics> {
    if !rewrite::compares_functions(semantics) {
        return defaults::split(semantics);
    }
    let mut identified = semantics.clone();
    rewrite::identify_functions(&mut identified);
    Cow::Owned(defaults::split(&identified).into_owned())
}

/// The recording copy, and the sites that it reports.
pub fn recording(semantics: &Semantics, options: &Options) -> (Semantics, Vec<Site<String>>) {
    let mut copy = semantics.clone();
    rewrite::identify_functions(&mut copy);
    let sites = rewrite::record(&mut copy, None);
    let mut copy = defaults::split(&copy).into_owned();
    // To the generator's own sharing of premises, every report is an effect.
    let declared = copy.values.len();
    rewrite::share_premises(&mut copy, !options.all_results);
    if !rewrite::compares_functions(semantics) {
        rewrite::forget_identities(&mut copy);
    }
    // The dot keeps the added skeletons private, and from displacing the name of another.
    copy.values[declared..].iter_mut().for_each(|value| value.name += ".sharing");
    (copy, sites)
}
