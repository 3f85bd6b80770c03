//! The back end: collects code with its place in the source, whatever the language.

mod writer;

use std::ops::Range;

use foldhash::fast::RandomState;
use indexmap::{IndexMap, IndexSet};
use vm_bytecode::{
    Address, DebugInfo, Explanation, Instr, Label, NativeId, Position, Program, Routine, Stretch,
    TableId, TextId, VerifiedProgram,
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
    tables: Vec<Vec<i64>>,
    routines: Vec<Routine>,
    stretches: Vec<Stretch>,
}

impl Emitter {
    pub(crate) fn reserve(&mut self, instructions: usize) {
        self.code.reserve(instructions);
        self.spans.reserve(instructions);
    }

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

    pub(crate) fn table(&mut self, values: Vec<i64>) -> TableId {
        self.tables.push(values);
        TableId(self.tables.len() as u32 - 1)
    }

    /// Says what the code at `addresses` keeps where. The `stretches` count from its start.
    pub(crate) fn describe(
        &mut self,
        addresses: Range<Address>,
        routine: Option<Routine>,
        stretches: Vec<Stretch>,
    ) {
        self.routines.extend(routine.map(|mut routine| {
            (routine.start, routine.end) = (addresses.start, addresses.end);
            routine
        }));
        self.stretches.extend(stretches.into_iter().map(|mut stretch| {
            stretch.start += addresses.start;
            stretch
        }));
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
        program.tables = self.tables;
        program.debug = debug;
        let program = program.verify().inspect_err(|error| {
            reports.error(Span::default(), || Report::of_file(Code::Limit, error.to_string()));
        });
        // In the other languages it is not the user who lays the instructions out.
        if let (Ok(program), Language::Vm) = (&program, options.language) {
            lint::check_flow(program, &self.routines, &source.text, &self.spans, reports);
        }
        program.ok()
    }

    fn debug_info(&self, source: &Source, level: DebugLevel) -> DebugInfo {
        let mut debug = DebugInfo::default();
        debug.files = source.files(level == DebugLevel::Source);
        debug.positions = self.positions(source);
        (debug.routines, debug.stretches) = (self.routines.clone(), self.stretches.clone());
        debug.labels = (self.labels.iter())
            .map(|&(name, address)| Label { name: name.of(&source.text).to_owned(), address })
            .collect();
        debug.explanations = (self.explanations.iter())
            .map(|(text, addresses)| Explanation::new(text, addresses.clone()))
            .collect();
        debug
    }

    /// They are found in the order of the text, which takes one walk through it.
    fn positions(&self, source: &Source) -> Vec<Position> {
        let mut order = Vec::from_iter(0..self.here());
        order.sort_by_key(|&address| self.spans[address as usize].start);
        let mut positions = vec![Position { file: 0, line: 0, column: 0, length: 0 }; order.len()];
        let mut locator = source.locator();
        for address in order {
            positions[address as usize] = locator.position(self.spans[address as usize]);
        }
        positions
    }
}
