//! The debugger, driven by keys with no terminal.

mod moves;
mod ports;
mod routines;
mod screen;
mod sources;

use std::io;
use std::sync::atomic::AtomicBool;

use ratatui::crossterm::event::KeyCode;
use vm_asm::DebugLevel;
use vm_bytecode::VerifiedProgram;
use vm_debug::Setup;
use vm_debug::travel::{Ports, Timeline};
use vm_exec::{Options, Scheduler, ThreadView};

use super::view::Debugger;

/// Two threads add to `g0` without a lock.
const RACE: &str = "\
spawn r1 :add; call :add; twait r1; gcopy r0 g0; print r0; assert == r0 2; tstop; \
:add gcopy r0 g0; eval r0 + r0 1; gcopy g0 r0; ret";

/// In `source`, `; ` also ends a line.
fn assemble_with(source: &str, level: DebugLevel) -> VerifiedProgram {
    let mut options = vm_asm::Options::default();
    options.debug = level;
    let assembly = vm_asm::assemble("main.vm", source.replace("; ", "\n"), &options);
    assembly.program.unwrap_or_else(|| panic!("{:?}", assembly.diagnostics))
}

fn assemble(source: &str) -> VerifiedProgram {
    assemble_with(source, DebugLevel::Source)
}

fn seeded(seed: u64) -> Options {
    let mut options = Options::default();
    (options.scheduler, options.seed) = (Scheduler::Random, seed);
    options
}

fn debug_with(program: &VerifiedProgram, options: Options, ports: Ports) -> Debugger<'_> {
    let (integers, words) = Default::default();
    let setup = Setup { program, integers, words, options };
    let timeline = Timeline::new(setup, ports).unwrap();
    Debugger::new("main.vm".to_owned(), timeline)
}

fn debug(program: &VerifiedProgram) -> Debugger<'_> {
    debug_with(program, Options::default(), Ports::new(io::empty()))
}

impl Debugger<'_> {
    /// Presses a key, and leaves the move that it may begin under way.
    fn begin(&mut self, key: char) {
        let code = match key {
            '→' => KeyCode::Right,
            '←' => KeyCode::Left,
            '↑' => KeyCode::Up,
            '↓' => KeyCode::Down,
            '⇱' => KeyCode::Home,
            '⇲' => KeyCode::End,
            '⇟' => KeyCode::PageDown,
            '⎋' => KeyCode::Esc,
            '\t' => KeyCode::Tab,
            '\n' => KeyCode::Enter,
            _ => KeyCode::Char(key),
        };
        assert_eq!(self.press(code.into()), None);
    }

    /// Presses each key, and sees its move through.
    fn keys(&mut self, keys: &str) -> &mut Self {
        for key in keys.chars() {
            self.begin(key);
            while self.timeline.is_moving() {
                self.work(&AtomicBool::new(false));
            }
        }
        self
    }

    /// Works in the shortest of slices: one instruction each.
    fn inch(&mut self, slices: usize) {
        (0..slices).for_each(|_| self.work(&AtomicBool::new(true)));
    }

    fn steps(&mut self) -> u64 {
        self.timeline.session().steps()
    }

    fn viewed(&mut self) -> ThreadView {
        self.timeline.session().thread(self.thread, 0..100).unwrap()
    }

    /// The thread that is looked at, and its line.
    fn place(&mut self) -> (i64, u32) {
        let address = self.viewed().address;
        (self.thread, self.listing.position(address).unwrap().line)
    }

    fn output(&self) -> &str {
        str::from_utf8(self.timeline.output()).unwrap()
    }

    /// All that can be seen of the present.
    fn state(&mut self) -> String {
        let output = self.output().to_owned();
        let session = self.timeline.session();
        let ids = Vec::from_iter(session.threads());
        let threads = Vec::from_iter(ids.iter().map(|&id| session.thread(id, 0..100)));
        format!(
            "{:?}",
            (session.steps(), session.next_thread(), session.globals(), threads, output)
        )
    }
}
