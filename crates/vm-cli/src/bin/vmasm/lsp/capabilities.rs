//! What the two sides tell each other at the start.
//!
//! The client's part is picked from plain JSON, so that nothing else that it says can be in the way.

use serde_json::{Value, json};
use vm_lsp::Encoding;

use super::convert::{TOKEN_MODIFIERS, TOKEN_TYPES};

/// What a client can do, as far as it matters here.
#[derive(Clone, Copy)]
pub(super) struct Client {
    pub(super) encoding: Encoding,
    pub(super) hover_markdown: bool,
    pub(super) completion_markdown: bool,
    pub(super) signature_markdown: bool,
    pub(super) nested_outline: bool,
    pub(super) prepares_rename: bool,
    pub(super) watches_files: bool,
}

impl Client {
    pub(super) fn of(initialize: &Value) -> Self {
        let at = |path: &str| initialize["capabilities"].pointer(path).unwrap_or(&Value::Null);
        let list = |path: &str| at(path).as_array().into_iter().flatten();
        let has_markdown =
            |path: &str| list(&format!("/textDocument/{path}")).any(|it| it == "markdown");
        let encoding = list("/general/positionEncodings").find_map(|name| match name.as_str()? {
            "utf-8" => Some(Encoding::Utf8),
            "utf-16" => Some(Encoding::Utf16),
            _ => None,
        });
        Self {
            encoding: encoding.unwrap_or_default(),
            hover_markdown: has_markdown("hover/contentFormat"),
            completion_markdown: has_markdown("completion/completionItem/documentationFormat"),
            signature_markdown: has_markdown(
                "signatureHelp/signatureInformation/documentationFormat",
            ),
            nested_outline: at("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport")
                == true,
            prepares_rename: at("/textDocument/rename/prepareSupport") == true,
            watches_files: at("/workspace/didChangeWatchedFiles/dynamicRegistration") == true,
        }
    }
}

/// The URIs of the folders that the client has open.
pub(super) fn roots(initialize: &Value) -> Vec<&str> {
    let folders = initialize["workspaceFolders"].as_array().into_iter().flatten();
    folders
        .map(|folder| &folder["uri"])
        .chain([&initialize["rootUri"]])
        .filter_map(Value::as_str)
        .collect()
}

pub(super) fn ours(client: Client) -> Value {
    const WHOLE_DOCUMENTS: u32 = 1;
    json!({
        "serverInfo": { "name": "vmasm", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": if client.encoding == Encoding::Utf8 { "utf-8" } else { "utf-16" },
            "textDocumentSync": { "openClose": true, "change": WHOLE_DOCUMENTS, "save": true },
            "codeActionProvider": { "codeActionKinds": ["quickfix", "source.fixAll"] },
            "completionProvider": { "triggerCharacters": [":", ".", "\""] },
            "definitionProvider": true,
            "documentFormattingProvider": true,
            "documentHighlightProvider": true,
            "documentSymbolProvider": true,
            "hoverProvider": true,
            "referencesProvider": true,
            "renameProvider": if client.prepares_rename { json!({ "prepareProvider": true }) } else { json!(true) },
            "semanticTokensProvider": {
                "legend": { "tokenTypes": TOKEN_TYPES.map(|(_, name)| name), "tokenModifiers": TOKEN_MODIFIERS },
                "full": true,
            },
            "signatureHelpProvider": { "triggerCharacters": [" ", ","] },
        },
    })
}

/// The parameters of the request to be told when saved source changes.
pub(super) fn watching() -> Value {
    json!({ "registrations": [{
        "id": "sources",
        "method": "workspace/didChangeWatchedFiles",
        "registerOptions": { "watchers": [{ "globPattern": "**/*.{vm,pp}" }] },
    }] })
}
