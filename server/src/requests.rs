//! Hands each request to the module that answers it.

use lsp_types::request::{
    CodeActionRequest, Completion, DocumentSymbolRequest, Formatting, GotoDefinition, HoverRequest,
    PrepareRenameRequest, References, Rename, Request,
};
use lsp_types::{
    CompletionOptions, HoverProviderCapability, OneOf, RenameOptions, ServerCapabilities,
};
use serde_json::{Value, json};
use skelgen_driver::editor::{Colour, Document, Editor, Refusal, Service};
use skelgen_text::{Diagnostic, Diagnostics, Span};

use crate::analyses::Analyses;
use crate::{colours, completion, diagnostics, edits, hover, outline, references, rename};

#[derive(Default)]
pub struct Skel(Analyses);

/// Answers a request of the type `R`.
fn typed<R: Request>(
    mut parameters: Value,
    answer: impl FnOnce(R::Params) -> Result<R::Result, Refusal>,
) -> Result<Value, Refusal> {
    // The document is found already, and editors send URIs that `lsp-types` would refuse.
    parameters["textDocument"]["uri"] = "file:///".into();
    let parameters = serde_json::from_value(parameters);
    Ok(json!(answer(parameters.map_err(|why| Refusal::Malformed(why.to_string()))?)?))
}

impl Service for Skel {
    fn capabilities(&self) -> Value {
        json!(ServerCapabilities {
            hover_provider: Some(HoverProviderCapability::Simple(true)),
            definition_provider: Some(OneOf::Left(true)),
            references_provider: Some(OneOf::Left(true)),
            rename_provider: Some(OneOf::Right(RenameOptions {
                prepare_provider: Some(true),
                work_done_progress_options: Default::default(),
            })),
            completion_provider: Some(CompletionOptions {
                trigger_characters: Some(vec![":".into(), ".".into()]),
                ..CompletionOptions::default()
            }),
            document_symbol_provider: Some(OneOf::Left(true)),
            document_formatting_provider: Some(OneOf::Left(true)),
            ..ServerCapabilities::default()
        })
    }

    fn diagnose(&mut self, editor: &Editor, document: &Document) -> Diagnostics {
        match self.0.view(editor, document) {
            Ok(view) => diagnostics::of(&view),
            Err(why) => {
                Diagnostics::about(document.source(), [Diagnostic::warning(Span::NOWHERE, why)])
            }
        }
    }

    fn colours(&mut self, editor: &Editor, document: &Document) -> Vec<(Span, Colour)> {
        self.0.view(editor, document).map(|view| colours::of(&view)).unwrap_or_default()
    }

    fn answer(
        &mut self,
        editor: &Editor,
        document: &Document,
        method: &str,
        parameters: Value,
    ) -> Result<Value, Refusal> {
        // A file that is too large has had its warning.
        let Ok(view) = &self.0.view(editor, document) else { return Ok(Value::Null) };
        let analyses = &mut self.0;
        match method {
            HoverRequest::METHOD => typed::<HoverRequest>(parameters, |it| {
                Ok(hover::at(view, it.text_document_position_params.position))
            }),
            GotoDefinition::METHOD => typed::<GotoDefinition>(parameters, |it| {
                let position = it.text_document_position_params.position;
                Ok(references::definition(view, position).map(Into::into))
            }),
            References::METHOD => typed::<References>(parameters, |it| {
                let position = it.text_document_position.position;
                Ok(references::at(analyses, view, position, it.context.include_declaration))
            }),
            PrepareRenameRequest::METHOD => typed::<PrepareRenameRequest>(parameters, |it| {
                rename::prepare(view, it.position).map(Some).map_err(Refusal::Impossible)
            }),
            Rename::METHOD => typed::<Rename>(parameters, |it| {
                let edit =
                    rename::at(analyses, view, it.text_document_position.position, &it.new_name);
                edit.map(Some).map_err(Refusal::Impossible)
            }),
            Completion::METHOD => typed::<Completion>(parameters, |it| {
                let is_typed = it.context.is_some_and(|it| it.trigger_character.is_some());
                Ok(Some(completion::at(view, it.text_document_position.position, is_typed).into()))
            }),
            DocumentSymbolRequest::METHOD => {
                typed::<DocumentSymbolRequest>(parameters, |_| Ok(Some(outline::of(view).into())))
            }
            Formatting::METHOD => {
                typed::<Formatting>(parameters, |_| Ok(edits::formatting(document)))
            }
            CodeActionRequest::METHOD => typed::<CodeActionRequest>(parameters, |it| {
                Ok(Some(edits::missing_arms(view, it.range)))
            }),
            _ => Err(Refusal::Unknown),
        }
    }
}
