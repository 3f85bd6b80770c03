//! The back end: collects code with its place in the source, whatever the language.

mod writer;

use foldhash::fast::RandomState;
use indexmap::{IndexMap, IndexSet};
use vm_bytecode::{
    Address, DebugInfo, Explanation, Instr, Label, NativeId, Program, TextId, VerifiedProgram,
};

pub(crate) use self::writer::{Mark, Writer};
use crate::diagnostic::{Code, Report, Reports};
use crate::source::{Source, Span};
use crate::{DebugLevel, Language, Options, lint};

/// A program in the making.
#[derive(Default)]
pub(crate) struct Emitter {
    code: Vec<Instr>,
    spans: Vec<Span>,
    labels: Vec<(Span, Address)>,
    explanations: IndexMap<String, Vec<Address>, RandomState>,
    texts: IndexSet<Vec<u8>, RandomState>,
    natives: IndexSet<String, RandomState>,
}

impl Emitter {
    /// Appends an instruction that came from `span`.
    pub(crate) fn emit(&mut self, instr: Instr, span: Span) {
        self.code.push(instr);
        self.spans.push(span);
    }

    /// The address that the next instruction gets.
    pub(crate) fn here(&self) -> Address {
        self.code.len() as Address
    }

    /// Gives the next instruction the name that stands at `name`.
    pub(crate) fn label(&mut self, name: Span) {
        self.labels.push((name, self.here()));
    }

    pub(crate) fn text(&mut self, bytes: Vec<u8>) -> TextId {
        TextId(self.texts.insert_full(bytes).0 as u32)
    }

    pub(crate) fn native(&mut self, name: &str) -> NativeId {
        NativeId(self.natives.insert_full(name.to_owned()).0 as u32)
    }

    /// The finished program, with its warnings reported, unless there have been errors.
    pub(crate) fn finish(
        self,
        source: &Source,
        options: &Options,
        reports: &mut Reports,
    ) -> Option<VerifiedProgram> {
        if reports.has_errors() {
            return None;
        }
        let level = options.debug;
        let debug = (level != DebugLevel::Stripped).then(|| self.debug_info(source, level));
        let mut program = Program::new(self.code);
        program.texts = self.texts.into_iter().collect();
        program.natives = self.natives.into_iter().collect();
        program.debug = debug;
        let program = program.verify().inspect_err(|error| {
            reports.error(Span::default(), || Report::of_file(Code::Limit, error.to_string()));
        });
        // In the other languages it is not the user who lays the instructions out.
        if let (Ok(program), Language::Vm) = (&program, options.language) {
            lint::check_flow(program, &self.spans, reports);
        }
        program.ok()
    }

    fn debug_info(&self, source: &Source, level: DebugLevel) -> DebugInfo {
        let mut locator = source.locator();
        let mut debug = DebugInfo::default();
        debug.files = source.files(level == DebugLevel::Source);
        debug.positions = self.spans.iter().map(|&span| locator.position(span)).collect();
        debug.labels = (self.labels.iter())
            .map(|&(name, address)| Label { name: name.of(&source.text).to_owned(), address })
            .collect();
        debug.explanations = (self.explanations.iter())
            .map(|(text, addresses)| Explanation::new(text, addresses.clone()))
            .collect();
        debug
    }
}
