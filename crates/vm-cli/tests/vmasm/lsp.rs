//! The protocol around the editor's features, which `vm-lsp` and `editors/neovim` test.

use std::io::{BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

use lsp_server::{Message, Notification, Request, ResponseError};
use serde_json::{Value, json};

use crate::{Folder, Printed};

struct Editor {
    server: Child,
    output: BufReader<ChildStdout>,
    root: String,
    /// The parameters of the diagnostics that have come since the last question.
    published: Vec<Value>,
}

impl Editor {
    fn start(folder: &Folder, options: &str, capabilities: Value) -> Self {
        let mut command = folder.command(&format!("--lsp {options}"));
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        let path = folder.0.path().display().to_string().replace('\\', "/");
        let root = format!("file:///{}", path.trim_start_matches('/'));
        let mut editor = Self { server, output, root, published: Vec::new() };
        editor
            .ask("initialize", json!({ "rootUri": editor.root, "capabilities": capabilities }))
            .unwrap();
        editor
    }

    fn uri(&self, name: &str) -> String {
        format!("{}/{name}", self.root)
    }

    fn send(&mut self, body: &[u8]) {
        let input = self.server.stdin.as_mut().unwrap();
        write!(input, "Content-Length: {}\r\n\r\n", body.len())
            .and_then(|()| input.write_all(body))
            .unwrap();
    }

    fn tell(&mut self, method: &str, params: Value) {
        self.send(&serde_json::to_vec(&Notification::new(method.into(), params)).unwrap());
    }

    fn ask(&mut self, method: &str, params: Value) -> Result<Value, ResponseError> {
        self.send(&serde_json::to_vec(&Request::new(1.into(), method.into(), params)).unwrap());
        self.published.clear();
        loop {
            match Message::read(&mut self.output).unwrap().unwrap() {
                Message::Response(response) => return response.response_result,
                Message::Notification(news) => self.published.push(news.params),
                Message::Request(_) => {}
            }
        }
    }

    fn ask_at(&mut self, method: &str, name: &str, line: u32, character: u32) -> Value {
        let position = json!({ "line": line, "character": character });
        let params = json!({ "textDocument": { "uri": self.uri(name) }, "position": position });
        self.ask(&format!("textDocument/{method}"), params).unwrap()
    }

    fn open(&mut self, name: &str, text: &str) {
        let item = json!({ "uri": self.uri(name), "languageId": "vm", "version": 7, "text": text });
        self.tell("textDocument/didOpen", json!({ "textDocument": item }));
    }

    /// For each file that there is news of: its name, and the codes of its diagnostics.
    fn news(&mut self) -> Vec<String> {
        self.ask("nothing", Value::Null).unwrap_err();
        let line = |params: &Value| {
            let name = params["uri"].as_str().unwrap().strip_prefix(&self.root).unwrap();
            let codes = params["diagnostics"].as_array().unwrap().iter();
            codes.fold(name.to_owned(), |line, it| {
                format!("{line} {}", it["code"].as_str().unwrap())
            })
        };
        let mut lines = Vec::from_iter(self.published.iter().map(line));
        lines.sort();
        lines
    }

    fn exit(mut self) -> Option<i32> {
        self.tell("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

fn framed(body: &str) -> String {
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

#[test]
fn it_exits_with_0_only_after_shutdown() {
    let folder = Folder::new();
    assert_eq!(Editor::start(&folder, "", json!({})).exit(), Some(1));
    let mut editor = Editor::start(&folder, "--stdio", json!({}));
    assert_eq!(editor.ask("textDocument/moniker", json!({})).unwrap_err().code, -32601);
    assert_eq!(editor.ask("textDocument/hover", json!({})).unwrap_err().code, -32602);
    assert_eq!(editor.ask("shutdown", Value::Null).unwrap(), Value::Null);
    assert_eq!(editor.ask("textDocument/hover", json!({})).unwrap_err().code, -32600);
    assert_eq!(editor.exit(), Some(0));
}

#[test]
fn a_bad_message_is_refused_and_a_bad_stream_ends_it() {
    let folder = Folder::new();
    let early = framed(r#"{"jsonrpc":"2.0","id":4,"method":"shutdown"}"#);
    let answers = folder.filter("--lsp", framed("{") + &framed("[1]") + &early).code(1).out();
    assert!(["-32700", "-32600", "-32002"].iter().all(|code| answers.contains(code)), "{answers}");
    for (stream, why) in [
        ("print 1\n".to_owned(), "does not start with a header"),
        ("Content-Length: 999999999999999\r\n\r\n".into(), "too long"),
        ("Content-Length: 9\r\n\r\n{}".into(), "cut short"),
        ("a: b\r\n".repeat(1000), "cannot talk to the editor"),
    ] {
        folder.filter("--lsp", stream).code(1).stdout("").says(why);
    }
}

#[test]
fn columns_count_what_is_agreed_even_in_text_that_is_not_unicode() {
    let folder = Folder::new();
    for (offered, column) in
        [(json!(null), 14), (json!(["utf-32", "utf-16", "utf-8"]), 14), (json!(["utf-8"]), 18)]
    {
        let mut editor =
            Editor::start(&folder, "", json!({ "general": { "positionEncodings": offered } }));
        let item = json!({ "uri": editor.uri("a.vm"), "languageId": "", "version": 7, "text": "puts 1 \"😀LONE\", 9" });
        let message =
            json!({ "method": "textDocument/didOpen", "params": { "textDocument": item } });
        editor.send(message.to_string().replace("LONE", r"\ud83d").as_bytes());
        assert_eq!(editor.news(), ["/a.vm E020"]);
        assert_eq!(editor.published[0]["version"], 7);
        assert_eq!(editor.published[0]["diagnostics"][0]["range"]["start"]["character"], column);
        editor.exit();
    }
}

#[test]
fn diagnostics_come_and_go_with_the_files_of_a_program() {
    let folder = Folder::new();
    folder.write("main.vm", ".const SIZE 3\n.include \"my lib/a.vm\"\n.include \"b.vm\"");
    folder.write("my lib/a.vm", "print SIZE\nprint GIVEN");
    folder.write("extra/b.vm", "pirnt 1");
    let mut editor = Editor::start(&folder, "-I extra -D GIVEN=1", json!({}));
    editor.open("my%20lib/a.vm", "print SIZE\nprint GIVEN");
    assert_eq!(editor.news(), ["/extra/b.vm E010", "/my%20lib/a.vm"]);

    folder.write("extra/b.vm", "print 1");
    editor.tell("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert_eq!(editor.news(), ["/extra/b.vm"]);

    folder.write("deep.vm", ".include \"deeper.vm\"");
    folder.write("deeper.vm", "pirnt 1");
    editor.open("main.vm", ".const SIZE 3\n.include \"my lib/a.vm\"\n.include \"deep.vm\"");
    assert_eq!(editor.news(), ["/deeper.vm E010", "/main.vm E010"]);
    assert_eq!(editor.published[1]["diagnostics"][0]["range"]["start"]["line"], 2);

    editor.open("main.vm", ".include \"my lib/a.vm\"\n.include \"new.vm\"");
    assert_eq!(editor.news(), ["/deeper.vm", "/main.vm E073"]);
    editor.open("new.vm", ".include \"../outside.vm\"");
    assert_eq!(editor.news(), ["/main.vm", "/new.vm E073"]);
    editor.open("new.vm", "");
    assert_eq!(editor.news(), ["/my%20lib/a.vm E031", "/new.vm"]);

    editor
        .tell("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri("main.vm") } }));
    assert_eq!(editor.news(), ["/main.vm", "/my%20lib/a.vm"]);
    editor.exit();
}

#[cfg(unix)]
#[test]
fn answers_have_the_clients_spelling_of_a_path() {
    let folder = Folder::new();
    folder.write("real/lib/sizes.vm", ".const SIZE 3");
    std::os::unix::fs::symlink("real", folder.path("link")).unwrap();
    let mut editor = Editor::start(&folder, "", json!({}));
    editor.open("l%69nk/main.vm", ".include \"lib/sizes.vm\"\nprint SIZE");
    assert_eq!(editor.news(), ["/l%69nk/main.vm"]);
    assert_eq!(
        editor.ask_at("definition", "l%69nk/main.vm", 1, 7)["uri"],
        editor.uri("l%69nk/lib/sizes.vm")
    );
    editor.exit();
}

#[cfg(unix)]
#[test]
fn a_routine_of_the_library_can_be_opened_until_the_server_ends() {
    let folder = Folder::new();
    let mut editor = Editor::start(&folder, "", json!({}));
    editor.open("main.vm", ".include \"std:sync\"\ninvoke r0 :lock.new");
    let found = editor.ask_at("definition", "main.vm", 1, 12);
    let path = found["uri"].as_str().unwrap().strip_prefix("file://").unwrap();
    let line = found["range"]["start"]["line"].as_u64().unwrap() as usize;
    assert_eq!(std::fs::read_to_string(path).unwrap().lines().nth(line), Some(".proc :lock.new"));
    editor.exit();
    assert!(!std::fs::exists(path).unwrap());
}

#[test]
fn a_comment_cannot_put_links_or_escapes_into_a_hover() {
    let folder = Folder::new();
    let capabilities = json!({ "textDocument": { "hover": { "contentFormat": ["markdown"] } } });
    let mut editor = Editor::start(&folder, "", capabilities);
    editor.open("main.vm", "# ![x](y) <b> `a[0]` \x1b[2J\n.const N 1");
    let hover = editor.ask_at("hover", "main.vm", 1, 7);
    let text = hover["contents"]["value"].as_str().unwrap();
    assert!(text.starts_with("```vm\n.const N 1\n```\n\n!\\[x\\](y) \\<b\\> `a[0]` "), "{text}");
    assert!(!text.contains('\x1b'));
    editor.exit();
}
