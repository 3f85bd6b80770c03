//! The editor's features, the formatter and the fixer. The first two bytes are a position, and a NUL
//! starts the text of a second file, `lib.vm`.
#![no_main]

#[path = "../../crates/vm-lsp/tests/editor/questions.rs"]
mod questions;

use vm_lsp::{NoFiles, Position, Settings, Workspace};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [line, column, source @ ..] = bytes else { return };
    vm_fuzz::check_format(source);
    let mut workspace = Workspace::new(NoFiles, Settings::default());
    for (name, text) in ["main.vm", "lib.vm"].into_iter().zip(source.split(|&byte| byte == 0)) {
        workspace.set_text(name, String::from_utf8_lossy(text).into());
        let position = Position { line: u32::from(line % 32), column: u32::from(column % 32) };
        questions::ask_everything(&workspace, name, position);
    }
});
