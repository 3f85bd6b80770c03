//! Turns any bytes into the source of a program whose result does not depend on scheduling.
//!
//! Instructions picked blindly would fault at once. So programs are built from statements that
//! know what each register holds and how deep the stack is. They run long, end by themselves, and
//! fold what they compute into a checksum. Mistakes are planted on purpose, behind a fuse.
//!
//! This module uses only `arbitrary` and `vm_bytecode`, so that a fuzz target can include it.

mod arithmetic;
mod brink;
mod calls;
mod choices;
mod control;
mod dispatch;
mod heap;
mod mistakes;
mod slots;
mod stack;
mod threads;
mod writer;

use std::fmt;

use arbitrary::{Arbitrary, Unstructured};

pub(crate) use self::choices::{Choices, EDGE_VALUES};
use self::writer::Writer;

/// What a program may do, and so what may be compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    /// One thread works at a time, and may make mistakes. Handles and thread ids can reach the
    /// result, so it is fixed only on one worker and for one setting of the collector. A stray
    /// jump may keep it from ending.
    Sequential,
    /// Threads work side by side and never fault. The result is the same under all settings.
    Concurrent,
    /// Sequential, and no more than a loop with a mistake in its last round. It is quick to run.
    Mistaken,
    /// Sequential, and only a short loop of arithmetic that may well overflow.
    Brink,
}

/// A program. A few thousand bytes make a large one.
pub(crate) struct Sample {
    pub(crate) style: Style,
    pub(crate) source: String,
}

impl Sample {
    pub(crate) fn new(style: Style, bytes: &[u8]) -> Self {
        if style == Style::Brink {
            return Self { style, source: brink::program(&mut Choices(Unstructured::new(bytes))) };
        }
        let mut writer = Writer::new(style, Unstructured::new(bytes));
        writer.whole_program();
        Self { style, source: writer.into_source() }
    }
}

impl<'a> Arbitrary<'a> for Sample {
    fn arbitrary(bytes: &mut Unstructured<'a>) -> arbitrary::Result<Self> {
        use Style::{Brink, Concurrent, Mistaken, Sequential};
        let style = *bytes.choose(&[
            Sequential, Sequential, Sequential, Sequential, Concurrent, Concurrent, Mistaken, Brink,
        ])?;
        Ok(Self::new(style, bytes.bytes(bytes.len())?))
    }
}

/// A failing sample is printed as a file that can be run.
impl fmt::Debug for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n# {:?}\n{}", self.style, self.source)
    }
}

/// One way to go on.
struct Statement {
    write: fn(&mut Writer<'_>),
    /// How often it is chosen, beside the others.
    weight: u32,
    /// How many free registers it takes.
    registers: usize,
    needs: Needs,
}

#[derive(Clone, Copy)]
enum Needs {
    Nothing,
    /// It holds further statements.
    Nesting,
    /// It uses output or globals, which only one thread at a time may do.
    Effects,
    Style(Style),
}

const fn statement(
    write: fn(&mut Writer<'_>),
    weight: u32,
    registers: usize,
    needs: Needs,
) -> Statement {
    Statement { write, weight, registers, needs }
}

const STATEMENTS: &[Statement] = &[
    statement(arithmetic::operation, 50, 1, Needs::Nothing),
    statement(arithmetic::by_constant, 16, 1, Needs::Nothing),
    statement(arithmetic::on_edge_values, 10, 2, Needs::Nothing),
    statement(arithmetic::unary, 6, 1, Needs::Nothing),
    statement(arithmetic::movement, 14, 2, Needs::Nothing),
    statement(arithmetic::global, 10, 2, Needs::Effects),
    statement(arithmetic::output, 6, 1, Needs::Effects),
    statement(arithmetic::native, 2, 1, Needs::Effects),
    statement(control::counted_loop, 26, 3, Needs::Nesting),
    statement(control::branch, 18, 1, Needs::Nesting),
    statement(control::jump_between_pair, 6, 1, Needs::Nesting),
    statement(control::loop_with_two_entries, 5, 3, Needs::Nesting),
    statement(control::jump_table, 5, 1, Needs::Nesting),
    statement(control::long_stretch, 1, 1, Needs::Nesting),
    statement(control::pause, 2, 1, Needs::Nothing),
    statement(dispatch::interpreter, 9, 5, Needs::Nesting),
    statement(calls::call, 14, 1, Needs::Nothing),
    statement(calls::closure, 5, 2, Needs::Nothing),
    statement(calls::recursion, 5, 3, Needs::Nesting),
    statement(stack::frame, 10, 1, Needs::Nesting),
    statement(stack::access, 14, 1, Needs::Nothing),
    statement(stack::pile, 3, 2, Needs::Nothing),
    statement(slots::frame, 10, 1, Needs::Nesting),
    statement(slots::access, 14, 1, Needs::Nothing),
    statement(slots::pile, 3, 2, Needs::Nothing),
    statement(heap::object, 14, 3, Needs::Nesting),
    statement(heap::access, 30, 2, Needs::Nothing),
    statement(heap::move_handle, 8, 2, Needs::Nothing),
    statement(heap::replace_object, 5, 2, Needs::Nothing),
    statement(heap::rounds_through_memory, 6, 5, Needs::Nesting),
    statement(heap::linked_list, 2, 3, Needs::Nothing),
    statement(threads::spawn_and_wait, 3, 2, Needs::Nesting),
    statement(threads::messages_to_self, 3, 2, Needs::Nothing),
    statement(threads::fork_join, 8, 3, Needs::Style(Style::Concurrent)),
    statement(threads::gather_messages, 6, 4, Needs::Style(Style::Concurrent)),
    statement(threads::stream, 8, 5, Needs::Style(Style::Concurrent)),
    statement(threads::kill, 4, 3, Needs::Style(Style::Concurrent)),
    statement(mistakes::mistake, 7, 3, Needs::Style(Style::Sequential)),
];
