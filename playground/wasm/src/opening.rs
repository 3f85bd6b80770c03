//! From a file of any kind to text that can be edited.

use std::path::Path;

use tsify::Ts;
use vm_asm::{Assembly, Code, DebugLevel, Language};
use vm_bytecode::VerifiedProgram;
use vm_report::diagnostics::{self, MessageFormat};
use vm_report::{Failure, Status};
use wasm_bindgen::prelude::*;

use crate::listener::{Listener, for_page};
use crate::source::{self, Source};

/// Source in any encoding, or the source that bytecode holds, or else its disassembly. If there is
/// none of these, `listener` hears why.
#[wasm_bindgen(js_name = openFile)]
pub fn open_file(name: &str, contents: &[u8], listener: &Listener) -> Option<Ts<Source>> {
    let is_bytecode = vm_bytecode::starts_like_bytecode(contents)
        || Path::new(name).extension().is_some_and(|it| it.eq_ignore_ascii_case("vmb"));
    let program = if is_bytecode {
        let unreadable = |error| Failure::new(Status::File, format!("cannot load {name}: {error}"));
        vm_bytecode::decode(contents).map_err(|error| listener.fail(&unreadable(error))).ok()?
    } else {
        let assembly = source::assemble(name, contents, DebugLevel::Stripped);
        if let Some(text) = faithful_text(name, contents, &assembly) {
            return Some(for_page(&Source { name: name.to_owned(), text }));
        }
        listener.say(&diagnostics::render(name, &[], &assembly, MessageFormat::Human));
        assembly.program?
    };
    Some(for_page(&own_source(&program).unwrap_or_else(|| Source {
        name: Path::new(name).with_extension("vm").to_string_lossy().into_owned(),
        text: vm_bytecode::disassemble(&program).to_string(),
    })))
}

/// Nothing if the file is binary, or has bytes outside comments that its text would lose.
fn faithful_text(name: &str, contents: &[u8], assembly: &Assembly) -> Option<String> {
    let text = assembly.files.first()?.text.clone()?;
    let has = |code| assembly.diagnostics.iter().any(|it| it.code == code);
    let is_binary = source::language_of(name) == Language::VimesRom
        || (text.is_empty() && !contents.is_empty() && assembly.program.is_none());
    let is_lossy = has(Code::Encoding) && text.contains(char::REPLACEMENT_CHARACTER);
    (!is_binary && !is_lossy).then_some(text)
}

/// Only if it still makes that very program: it may have had includes or `-D`, or be a lie.
fn own_source(program: &VerifiedProgram) -> Option<Source> {
    let main = program.debug.as_ref()?.files.first()?;
    let source = Source { name: main.name.clone(), text: main.text.clone()? };
    let again = source.assemble(DebugLevel::Source).program?;
    (vm_bytecode::encode(&again).ok()? == vm_bytecode::encode(program).ok()?).then_some(source)
}
