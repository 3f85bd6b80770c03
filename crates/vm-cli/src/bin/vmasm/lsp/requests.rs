//! Hands each request to `vm-lsp`. A file that cannot be read has null for every answer.

use gen_lsp_types as lsp;
use lsp_server::ErrorCode;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use vm_lsp::{Document, Position, Range};

use super::server::Server;
use super::{convert, markup};

type Refusal = (ErrorCode, String);

pub(super) fn answer(server: &Server, method: &str, params: Value) -> Result<Value, Refusal> {
    match method.strip_prefix("textDocument/").unwrap_or_default() {
        "codeAction" => call(server, params, code_actions),
        "completion" => call(server, params, completion),
        "definition" => call(server, params, definition),
        "documentHighlight" => call(server, params, highlights),
        "documentSymbol" => call(server, params, outline),
        "formatting" => call(server, params, formatting),
        "hover" => call(server, params, hover),
        "prepareRename" => attempt(server, params, prepare_rename),
        "references" => call(server, params, references),
        "rename" => attempt(server, params, rename),
        "semanticTokens/full" => call(server, params, semantic_tokens),
        "signatureHelp" => call(server, params, signature),
        _ => Err((ErrorCode::MethodNotFound, format!("there is no method {method:?}"))),
    }
}

fn call<Params: DeserializeOwned, Answer: Serialize>(
    server: &Server,
    params: Value,
    handler: fn(&Server, Params) -> Option<Answer>,
) -> Result<Value, Refusal> {
    attempt(server, params, |server, params| handler(server, params).map(Ok))
}

/// For a request that may be refused, with a reason for the user.
fn attempt<Params: DeserializeOwned, Answer: Serialize>(
    server: &Server,
    params: Value,
    handler: impl Fn(&Server, Params) -> Option<Result<Answer, String>>,
) -> Result<Value, Refusal> {
    let params =
        serde_json::from_value(params).map_err(|it| (ErrorCode::InvalidParams, it.to_string()))?;
    let answer = handler(server, params).transpose();
    let answer =
        answer.map_err(|why| (ErrorCode::RequestFailed, vm_report::terminal_safe(&why).into()))?;
    serde_json::to_value(answer).map_err(|error| (ErrorCode::InternalError, error.to_string()))
}

fn at(server: &Server, place: &lsp::TextDocumentPositionParams) -> Option<(Document, Position)> {
    Some((server.document(&place.text_document)?, convert::from_position(place.position)))
}

fn hover(server: &Server, place: lsp::TextDocumentPositionParams) -> Option<lsp::Hover> {
    let (document, position) = at(server, &place)?;
    let hover = document.hover(position)?;
    let contents = markup::description(&hover.description, server.client.hover_markdown);
    Some(lsp::Hover::new(contents.into(), Some(convert::range(hover.range))))
}

fn completion(
    server: &Server,
    place: lsp::TextDocumentPositionParams,
) -> Option<Vec<lsp::CompletionItem>> {
    let (document, position) = at(server, &place)?;
    let found = server.workspace.completions(&document, position);
    Some(
        found.map_or_else(Vec::new, |it| {
            convert::completions(it, server.client.completion_markdown)
        }),
    )
}

fn signature(
    server: &Server,
    place: lsp::TextDocumentPositionParams,
) -> Option<lsp::SignatureHelp> {
    let (document, position) = at(server, &place)?;
    Some(convert::signature(document.signature(position)?, server.client.signature_markdown))
}

fn definition(server: &Server, place: lsp::TextDocumentPositionParams) -> Option<lsp::Location> {
    let (document, position) = at(server, &place)?;
    server.location(&document, document.definition(position)?)
}

fn references(server: &Server, params: lsp::ReferenceParams) -> Option<Vec<lsp::Location>> {
    let (document, position) = at(server, &params.text_document_position_params)?;
    let all = server.workspace.references(&document, position).into_iter();
    let wanted = all.filter(|it| params.context.include_declaration || !it.is_definition);
    Some(wanted.filter_map(|it| server.location(&document, it.location)).collect())
}

fn highlights(
    server: &Server,
    place: lsp::TextDocumentPositionParams,
) -> Option<Vec<lsp::DocumentHighlight>> {
    let (document, position) = at(server, &place)?;
    let ranges =
        document.highlights(position).into_iter().map(|it| convert::range(it.location.range));
    Some(ranges.map(|range| lsp::DocumentHighlight::new(range, None)).collect())
}

fn prepare_rename(
    server: &Server,
    place: lsp::TextDocumentPositionParams,
) -> Option<Result<lsp::PrepareRenamePlaceholder, String>> {
    let (document, position) = at(server, &place)?;
    let found = document.renamable(position);
    Some(found.map(|(name, range)| lsp::PrepareRenamePlaceholder::new(convert::range(range), name)))
}

fn rename(
    server: &Server,
    params: lsp::RenameParams,
) -> Option<Result<lsp::WorkspaceEdit, String>> {
    let (document, position) = at(server, &params.text_document_position_params)?;
    let edits = server.workspace.rename(&document, position, &params.new_name);
    Some(edits.map(|edits| convert::workspace_edit(edits, &server.uris)))
}

fn outline(
    server: &Server,
    params: lsp::DocumentSymbolParams,
) -> Option<lsp::DocumentSymbolResponse> {
    let headings = server.document(&params.text_document)?.outline();
    Some(match server.client.nested_outline {
        true => convert::nested_outline(headings).into(),
        false => convert::flat_outline(&headings, &params.text_document.uri).into(),
    })
}

fn semantic_tokens(
    server: &Server,
    params: lsp::SemanticTokensParams,
) -> Option<lsp::SemanticTokens> {
    Some(convert::semantic_tokens(&server.document(&params.text_document)?.colors()))
}

/// There is one layout, so the client's options for it are not read.
fn formatting(server: &Server, params: lsp::DocumentSymbolParams) -> Option<Vec<lsp::TextEdit>> {
    Some(
        server
            .document(&params.text_document)?
            .format()?
            .into_iter()
            .map(convert::text_edit)
            .collect(),
    )
}

fn code_actions(server: &Server, params: lsp::CodeActionParams) -> Option<Vec<lsp::CodeAction>> {
    use lsp::CodeActionKind::{QuickFix, Source, SourceFixAll};
    let (document, only) = (server.document(&params.text_document)?, params.context.only);
    let [start, end] = [params.range.start, params.range.end].map(convert::from_position);
    let action = |title: &str, kind, edits| lsp::CodeAction {
        title: vm_report::terminal_safe(title).into(),
        kind: Some(kind),
        edit: Some(convert::workspace_edit(edits, &server.uris)),
        ..Default::default()
    };
    let mut actions = Vec::new();
    if only.as_ref().is_none_or(|kinds| kinds.contains(&QuickFix)) {
        for diagnostic in document.diagnostics_near(Range { start, end }) {
            let shown = convert::diagnostic(&diagnostic, &server.uris);
            actions.extend(diagnostic.fixes.into_iter().map(|fix| lsp::CodeAction {
                diagnostics: Some(vec![shown.clone()]),
                is_preferred: Some(fix.is_certain),
                ..action(&fix.title, QuickFix, fix.edits)
            }));
        }
    }
    // Editors ask whenever the cursor moves, and this takes several runs of the assembler.
    let wants_all = match &only {
        Some(kinds) => kinds.contains(&SourceFixAll) || kinds.contains(&Source),
        None => actions.iter().any(|action| action.is_preferred == Some(true)),
    };
    if wants_all && let Some(edits) = server.workspace.fix_all(&document) {
        actions.push(action("fix all that is certain in this file", SourceFixAll, edits));
    }
    Some(actions)
}
