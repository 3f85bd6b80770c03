//! The state behind the screen, and how commands change it.

use std::sync::atomic::AtomicBool;

use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use vm_debug::describe;
use vm_debug::listing::{Listing, Row, Sheet};
use vm_debug::travel::{Arrival, Direction, Stride, Timeline};
use vm_exec::Ending;

use super::keys::{self, Command};
use super::prompt::{Prompt, Question, Reply};
use super::watches::Scope;
use super::words;

const MAIN_THREAD: i64 = 1;

/// A longer list of threads is brought up to date only when the run stands still.
const LIVE_THREADS: usize = 100_000;

pub(crate) struct Debugger<'p> {
    pub(crate) title: String,
    pub(crate) timeline: Timeline<'p>,
    pub(crate) listing: Listing<'p>,
    /// The ids of the threads that are not deleted.
    pub(crate) threads: Vec<i64>,
    /// The one that is looked at and stepped.
    pub(crate) thread: i64,
    /// The one that has ended the run, by a fault or otherwise.
    pub(crate) last_thread: Option<i64>,
    pub(crate) cursor: Row,
    /// The pane that has the screen to itself; with the source, all share it.
    pub(crate) pane: Pane,
    /// How many rows that pane is scrolled by. The screen knows their number, and keeps it in range.
    pub(crate) scroll: usize,
    /// The height of that pane, as the screen last drew it.
    pub(crate) page: usize,
    pub(crate) prompt: Option<Prompt>,
    /// Why the run stands here, or the answer to the last key.
    pub(crate) message: String,
    /// From before the last move, to show what it changed.
    pub(crate) earlier: Option<Values<'p>>,
    pub(crate) prefers_code: bool,
}

pub(crate) struct Values<'p> {
    pub(crate) thread: i64,
    pub(crate) registers: [i64; 8],
    pub(crate) globals: [i64; 8],
    pub(crate) scope: Option<Scope<'p>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pane {
    Source,
    Threads,
    Registers,
    Stack,
    Calls,
    Mailbox,
    Output,
    Help,
}

impl Pane {
    /// Those with a number, in its order.
    pub(crate) const ALL: [Self; 7] = {
        use Pane::*;
        [Source, Threads, Registers, Stack, Calls, Mailbox, Output]
    };
}

/// Why the debugger ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Farewell {
    Quit,
    Interrupted,
}

impl<'p> Debugger<'p> {
    pub(crate) fn new(title: String, timeline: Timeline<'p>) -> Self {
        let mut debugger = Self {
            title,
            listing: Listing::new(timeline.setup().program),
            timeline,
            threads: Vec::new(),
            thread: MAIN_THREAD,
            last_thread: None,
            cursor: Row { sheet: Sheet::Code, index: 0 },
            pane: Pane::Source,
            scroll: 0,
            page: 1,
            prompt: None,
            message: String::new(),
            earlier: None,
            prefers_code: false,
        };
        debugger.arrive(Arrival::Start);
        debugger
    }

    /// Goes on with the move that is under way, at most until `is_over` is raised.
    pub(crate) fn work(&mut self, is_over: &AtomicBool) {
        match self.timeline.work(is_over) {
            Some(arrival) => self.arrive(arrival),
            None if self.threads.len() < LIVE_THREADS => self.list_threads(),
            None => {}
        }
    }

    pub(crate) fn press(&mut self, key: KeyEvent) -> Option<Farewell> {
        let is_chord = key.modifiers.difference(KeyModifiers::SHIFT) == KeyModifiers::CONTROL;
        let code = match key.code {
            KeyCode::Char('c')
                if is_chord && self.prompt.is_none() && !self.timeline.is_moving() =>
            {
                return Some(Farewell::Interrupted);
            }
            KeyCode::Char('c') if is_chord => KeyCode::Esc,
            _ if is_chord => return None,
            code => code,
        };
        let Some(mut prompt) = self.prompt.take() else { return self.obey(keys::command(code)?) };
        match prompt.press(code) {
            Reply::Unfinished => self.prompt = Some(prompt),
            Reply::Given => self.take_answer(prompt.question, prompt.answer.trim()),
            Reply::Withheld => {}
        }
        None
    }

    fn obey(&mut self, command: Command) -> Option<Farewell> {
        match command {
            Command::Move(direction, stride) => self.set_out(direction, stride),
            Command::Escape if !self.timeline.is_moving() => self.pane = Pane::Source,
            Command::Pause | Command::Escape => {
                let arrival = self.timeline.pause()?;
                self.arrive(arrival);
            }
            Command::Rewind | Command::ForgetChoices => {
                match command {
                    Command::Rewind => self.timeline.rewind(),
                    _ => self.timeline.forget_choices(),
                }
                self.earlier = None;
                self.arrive(Arrival::Start);
            }
            Command::RunNext => match self.timeline.choose(self.thread) {
                Ok(()) => self.message = self.what_is_next(),
                Err(refusal) => self.message = words::refusal(refusal, self.thread),
            },
            Command::NextThread(by) => {
                let index = self.thread_index().cast_signed() + by;
                self.look_at(
                    self.threads[index.rem_euclid(self.threads.len().cast_signed()) as usize],
                );
            }
            Command::ToggleBreakpoint => self.toggle_breakpoint(),
            Command::ClearStops => {
                self.timeline.stops = Default::default();
                self.message = "All breakpoints and watches are cleared.".to_owned();
            }
            Command::Watch => self.prompt = Some(Prompt::new(self.watch_question())),
            Command::Ask(question) => self.prompt = Some(Prompt::new(question)),
            Command::Scroll(rows) => self.scroll_by(rows),
            Command::Page(pages) => self.scroll_by(pages * self.page.cast_signed()),
            Command::NextFile(by) => self.turn_to_file(by),
            Command::Recentre => self.look_at(self.thread),
            Command::ToggleCode => self.toggle_code(),
            Command::Show(pane) => {
                (self.pane, self.scroll) = (if pane == self.pane { Pane::Source } else { pane }, 0);
            }
            // Whoever presses it on the page of keys wants to be rid of that page.
            Command::Quit if self.pane == Pane::Help => self.pane = Pane::Source,
            Command::Quit => return Some(Farewell::Quit),
        }
        None
    }

    fn set_out(&mut self, direction: Direction, stride: Stride) {
        if let Err(refusal) = self.timeline.set_out(direction, stride, self.thread) {
            self.message = words::refusal(refusal, self.thread);
            return;
        }
        let (thread, globals) = (self.thread, self.timeline.session().globals());
        let view = self.timeline.session().thread(thread, 0..0);
        let scope = self.scope();
        self.earlier =
            view.map(|view| Values { thread, registers: view.registers, globals, scope });
        self.message.clear();
        if self.pane == Pane::Help {
            self.pane = Pane::Source;
        }
    }

    fn arrive(&mut self, arrival: Arrival) {
        let next = self.timeline.session().next_thread();
        let ending = self.timeline.outcome().map(|outcome| &outcome.ending);
        self.last_thread = match (arrival, ending) {
            (_, Some(Ending::Fault(fault))) => Some(fault.thread),
            (Arrival::End(thread), Some(Ending::Exited(_))) => Some(thread),
            (Arrival::NothingEarlier(_) | Arrival::Paused, Some(_)) => self.last_thread,
            _ => None,
        };
        let thread = match arrival {
            Arrival::NothingEarlier(thread) | Arrival::Watch { thread, .. } => thread,
            _ => next.or(self.last_thread).unwrap_or(MAIN_THREAD),
        };
        self.list_threads();
        self.look_at(thread);
        self.message = self.explain(arrival);
    }

    fn explain(&mut self, arrival: Arrival) -> String {
        let next = self.what_is_next();
        match arrival {
            Arrival::Stepped | Arrival::End(_) => next,
            Arrival::Breakpoint => format!("Breakpoint. {next}"),
            Arrival::ThreadStopped(thread) => format!("Thread {thread} has stopped. {next}"),
            Arrival::Start => format!("Start. {next}"),
            Arrival::Paused => format!("Paused. {next}"),
            Arrival::NothingEarlier(thread) => {
                format!("Thread {thread} goes no further back. ← steps back in any thread.")
            }
            Arrival::Watch { global, old, new, thread, address } => {
                self.tell_change(&global.to_string(), (Some(old), new), thread, address)
            }
            Arrival::Assignment { watch, old, new, address } => {
                let name = describe::clipped(watch.name(self.listing.program));
                self.tell_change(&name, (old, new), watch.thread, address)
            }
        }
    }

    /// Nothing, at the end of the run.
    fn what_is_next(&mut self) -> String {
        let program = self.listing.program;
        let sentence = self.timeline.session().inspect(|moment| {
            let instruction = describe::clipped(program.show(moment.address));
            format!("Thread {} runs next: {instruction}", moment.thread)
        });
        sentence.unwrap_or_default()
    }

    /// Keeps the list from being empty, which it would be after the main thread deleted itself.
    fn list_threads(&mut self) {
        self.threads.clear();
        self.threads.extend(self.timeline.session().threads());
        if self.threads.is_empty() {
            self.threads.push(MAIN_THREAD);
        }
    }

    pub(crate) fn thread_index(&self) -> usize {
        self.threads.iter().position(|&id| id == self.thread).unwrap_or(0)
    }

    /// A thread that is deleted gives way to the first.
    pub(super) fn look_at(&mut self, thread: i64) {
        let session = self.timeline.session();
        let view = session.thread(thread, 0..0).or_else(|| session.thread(self.threads[0], 0..0));
        if let Some(view) = view {
            self.thread = view.id;
            self.turn_to(view.address);
        }
    }

    fn take_answer(&mut self, question: Question, answer: &str) {
        match question {
            Question::Global | Question::Variable => self.toggle_watch(answer),
            Question::Thread => match answer.parse().ok().filter(|id| self.threads.contains(id)) {
                Some(id) => self.look_at(id),
                None => self.message = format!("There is no thread {answer}."),
            },
            Question::Place => {
                match self.listing.find(answer, self.file_at_cursor(), self.address_at_cursor()) {
                    Some(address) => {
                        self.pane = Pane::Source;
                        self.turn_to(address);
                    }
                    None => self.message = format!("There is no code at {answer}."),
                }
            }
        }
    }
}
