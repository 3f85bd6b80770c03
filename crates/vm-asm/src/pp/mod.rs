//! The `.pp` language: functions without branches, and threads that go by name.
//!
//! Each line becomes a token (`lexer`), the tokens become functions (`grammar`), their names and
//! operands are checked (`resolve`), and then code is written (`generate`, `threads`).

mod explain;
mod generate;
mod grammar;
mod lexer;
mod program;
mod resolve;
mod role;
mod threads;

pub(crate) use self::lexer::starts_statement;
use crate::diagnostic::Reports;
use crate::emit::{Emitter, Writer};
use crate::source::Source;

/// The name of the first function, and of the thread that runs it.
const MAIN: &str = "MAIN";

pub(crate) fn compile(source: &Source, emitter: &mut Emitter, reports: &mut Reports) {
    let lines = lexer::lines(source, reports);
    let definitions = grammar::parse(&lines, reports);
    if let Some(program) = resolve::resolve(&source.text, &definitions, reports) {
        let mut out = Writer::new(emitter);
        generate::generate(&program, &mut out);
        out.finish(reports);
    }
}
