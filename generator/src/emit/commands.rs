//! What the commands of `skelgen-driver` need of the rules: the table of the marks that coverage
//! counts, and the counting of calls that lets `--max-steps` end a loop.

use proc_macro2::TokenStream;
use quote::quote;
use skelgen_runtime::rules::Mark;
use skelgen_skel::semantics::ValueId;

use super::Emitter;

impl Emitter<'_> {
    /// The table `MARKS`, as one text, which costs neither rustc nor the loader anything.
    pub fn mark_table(&self) -> Option<TokenStream> {
        self.counts_calls.then_some(())?;
        let table = Mark::write_table(&self.recorded.unwrap_or(self).semantics.described_marks());
        let lines: String =
            table.split_inclusive('\n').map(|it| format!("    {it:?},\n")).collect();
        Some(self.comments.placeholder(format!(
            "/// What coverage counts, for `skelgen_driver::Language::with_marks`.\n\
             pub static MARKS: &::std::primitive::str = ::std::concat!(\n{lines});"
        )))
    }

    /// The statement that counts a call of a skeleton, or a turn of its loop. Those of the standard
    /// library end with their data.
    pub fn count_call(&self, id: ValueId) -> Option<TokenStream> {
        (self.counts_calls && !self.semantics.is_standard(id)).then(|| {
            let skeleton = self.named_at(id, self.semantics[id].span);
            quote!(rt::calls::count(#skeleton);)
        })
    }
}
