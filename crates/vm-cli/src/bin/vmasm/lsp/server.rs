//! The state of a conversation, and the notifications that change it.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::fs;

use gen_lsp_types as lsp;
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, from_value, json};
use tempfile::TempDir;
use vm_asm::LIBRARY_PREFIX;
use vm_cli::files::SourceOptions;
use vm_lsp::{Document, Location, Settings, Workspace};

use super::capabilities::{self, Client};
use super::convert;
use super::disk::Disk;
use super::uris::{Uris, resolved};

pub(super) struct Server {
    pub(super) client: Client,
    pub(super) workspace: Workspace,
    pub(super) uris: Uris,
    /// What the client was last told of each file, and for which version.
    published: HashMap<lsp::Uri, (Option<i32>, Vec<lsp::Diagnostic>)>,
    /// Holds copies of the standard library's parts, once one is to be shown.
    library: OnceCell<Option<TempDir>>,
}

impl Server {
    pub(super) fn new(client: Client, roots: &[&str], options: &SourceOptions) -> Self {
        let mut uris = Uris::default();
        let roots = roots.iter().filter_map(|root| uris.add_folder(root)).collect();
        let folders = options.include_folders.iter().filter_map(|it| std::path::absolute(it).ok());
        let disk = Disk { roots, include_folders: folders.map(|it| resolved(&it)).collect() };
        let mut settings = Settings::default();
        settings.encoding = client.encoding;
        settings.defines.clone_from(&options.defines);
        settings.natives =
            vm_debug::offer::NATIVES.map(|(name, does)| (name.into(), does.into())).into();
        let (published, library) = Default::default();
        Self { client, workspace: Workspace::new(disk, settings), uris, published, library }
    }

    /// Gives what is to be sent in return, apart from diagnostics.
    pub(super) fn notice(&mut self, Notification { method, params }: Notification) -> Vec<Message> {
        if method == "initialized" && self.client.watches_files {
            let method = "client/registerCapability".to_owned();
            return vec![Request::new(0.into(), method, capabilities::watching()).into()];
        }
        let Err(error) = self.change(&method, params) else { return Vec::new() };
        let complaint =
            json!({ "type": lsp::MessageType::Error, "message": format!("{method}: {error}") });
        vec![Notification::new("window/logMessage".to_owned(), complaint).into()]
    }

    fn change(&mut self, method: &str, params: Value) -> Result<(), Box<dyn std::error::Error>> {
        use lsp::TextDocumentContentChangeEvent::*;
        match method {
            "textDocument/didOpen" => {
                let item = from_value::<lsp::DidOpenTextDocumentParams>(params)?.text_document;
                // A client may have dropped what it was told while the file was closed.
                self.published.remove(&item.uri);
                self.workspace.set_text(&self.uris.open(&item.uri, item.version), item.text);
            }
            "textDocument/didChange" => {
                let mut params: lsp::DidChangeTextDocumentParams = from_value(params)?;
                let uri = &params.text_document.text_document_identifier.uri;
                let name = self.uris.open(uri, params.text_document.version);
                match params.content_changes.pop() {
                    Some(TextDocumentContentChangeWholeDocument(whole)) => {
                        self.workspace.set_text(&name, whole.text);
                    }
                    Some(TextDocumentContentChangePartial(_)) => {
                        return Err("a change must have the whole text, as was agreed".into());
                    }
                    None => {}
                }
            }
            "textDocument/didClose" => {
                let params: lsp::DidCloseTextDocumentParams = from_value(params)?;
                if let Some(name) = self.uris.close(&params.text_document.uri) {
                    self.workspace.close(&name);
                }
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                self.workspace.forget_saved()
            }
            _ => {}
        }
        Ok(())
    }

    /// The notifications that bring the client's diagnostics up to date.
    pub(super) fn publish(&mut self) -> Vec<Message> {
        let mut stale = std::mem::take(&mut self.published);
        let mut news = Vec::new();
        for (name, found) in self.workspace.diagnostics() {
            let (uri, version) = (self.uris.uri(&name), self.uris.version(&name));
            let diagnostics =
                Vec::from_iter(found.iter().map(|it| convert::diagnostic(it, &self.uris)));
            if stale.remove(&uri).is_none_or(|old| old.0 != version || old.1 != diagnostics) {
                news.push(lsp::PublishDiagnosticsParams::new(
                    uri.clone(),
                    version,
                    diagnostics.clone(),
                ));
            }
            self.published.insert(uri, (version, diagnostics));
        }
        news.extend(
            stale.into_keys().map(|uri| lsp::PublishDiagnosticsParams::new(uri, None, Vec::new())),
        );
        let method = "textDocument/publishDiagnostics";
        news.into_iter().map(|params| Notification::new(method.to_owned(), params).into()).collect()
    }

    pub(super) fn document(&self, id: &lsp::TextDocumentIdentifier) -> Option<Document> {
        self.workspace.document(&self.uris.name(&id.uri))
    }

    /// A place in the program of `document`, as one that the client can open.
    pub(super) fn location(
        &self,
        document: &Document,
        mut location: Location,
    ) -> Option<lsp::Location> {
        if let Some(part) = location.file.strip_prefix(LIBRARY_PREFIX) {
            let folder =
                self.library.get_or_init(|| TempDir::with_prefix("vm-std-").ok()).as_ref()?;
            let path = resolved(folder.path()).join(part).with_extension("vm");
            if !path.exists() {
                fs::write(&path, document.companion(&location.file)?.contents()).ok()?;
                let mut permissions = path.metadata().ok()?.permissions();
                permissions.set_readonly(true);
                _ = fs::set_permissions(&path, permissions);
            }
            location.file = path.display().to_string();
        }
        Some(convert::location(&location, &self.uris))
    }
}
