//! Loops that pick one of several handlers in each round, as interpreters do.

use vm_bytecode::Reg;

use super::heap::{self, Object};
use super::writer::{Writer, emit};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Transfer {
    /// All handlers go back to one jump.
    SharedJump,
    /// Each handler ends in a jump of its own.
    OwnJump,
    Call,
    /// The closures hold different numbers of values.
    Apply,
}

struct Interpreter {
    transfer: Transfer,
    handlers: Vec<String>,
    /// Counts down the rounds.
    counter: Reg,
    /// The label of a row of jumps to the handlers. Their table is named after it.
    row: String,
    uses_table: bool,
    /// Handlers come in one by one, so that some are new to code that is compiled already.
    starts_narrow: bool,
    done: String,
    /// An object that the handlers find in memory, and the instructions that store and load it.
    kept: Option<(Object, [&'static str; 2])>,
}

pub(super) fn interpreter(writer: &mut Writer<'_>) {
    use Transfer::{Apply, Call, OwnJump, SharedJump};
    writer.scoped(|writer| {
        let counter = writer.reserve();
        writer.scope.counters.push(counter);
        let kept = writer.choose.one_in(2).then(|| keep_an_object(writer));
        let count = writer.choose.pick(&[1, 2, 3, 5, 6, 10, 18, 70]);
        let interpreter = Interpreter {
            transfer: writer.choose.pick(&[SharedJump, SharedJump, OwnJump, Call, Apply]),
            handlers: (0..count).map(|_| writer.label()).collect(),
            counter,
            row: writer.label(),
            uses_table: writer.choose.one_in(2),
            starts_narrow: writer.choose.one_in(3),
            done: writer.label(),
            kept,
        };
        interpreter.write(writer);
        if kept.is_some() {
            emit!(writer, "leave 1", "drop 1");
        }
    });
}

/// Puts a new object in the top slot or on top of the stack, out of reach of other statements.
fn keep_an_object(writer: &mut Writer<'_>) -> (Object, [&'static str; 2]) {
    let object = heap::new_object(writer);
    let handle = object.handle;
    emit!(writer, "save {handle}", "push {handle}");
    writer.overwrite(handle);
    writer.scope.free.push(handle);
    (writer.scope.slots, writer.scope.stack) = (0, 0);
    (object, writer.choose.pick(&[["fset", "fget"], ["fset", "fget"], ["sset", "sget"]]))
}

impl Interpreter {
    fn write(&self, writer: &mut Writer<'_>) {
        let Self { counter, row, done, .. } = self;
        let (top, repeats) = (writer.label(), writer.scope.repeats);
        let rounds = writer.repetitions(600).max(300 / repeats);
        // A round runs only one handler.
        writer.scope.repeats = (repeats * rounds / self.handlers.len() as i64).max(repeats);
        emit!(writer, "set {counter} {rounds}", "{top}");
        self.pick_handler(writer, rounds);
        emit!(writer, "jump {top}", "{row}");
        self.handlers.iter().for_each(|handler| emit!(writer, "jump {handler}"));
        let (name, labels) = (row.replace(':', "TABLE_"), self.handlers.join(" "));
        emit!(writer, ".table {name}", "{labels}", ".end");

        for (index, handler) in self.handlers.iter().enumerate() {
            emit!(writer, "{handler}");
            if self.transfer == Transfer::Apply {
                super::stack::unwind(writer, index as i64 % 2);
            }
            self.use_kept_object(writer);
            match writer.choose.one_in(self.handlers.len().max(2) as i64) {
                true => writer.block(),
                false => super::arithmetic::operation(writer),
            }
            match self.transfer {
                Transfer::SharedJump => emit!(writer, "jump {top}"),
                Transfer::OwnJump => self.pick_handler(writer, rounds),
                Transfer::Call | Transfer::Apply => emit!(writer, "ret"),
            }
        }
        emit!(writer, "{done}");
    }

    fn pick_handler(&self, writer: &mut Writer<'_>, rounds: i64) {
        let Self { counter, row, done, .. } = self;
        let ([opcode, target], count) = (writer.several_free(), self.handlers.len());
        emit!(writer, "jz {done} {counter}", "eval {counter} - {counter} 1");
        if self.starts_narrow {
            let period = rounds / count as i64 + 1;
            emit!(
                writer,
                "eval {target} - {rounds} {counter}",
                "eval {target} / {target} {period}"
            );
            emit!(writer, "eval {target} + {target} 1", "eval {opcode} % {counter} {target}");
        } else {
            let source = writer.choose.pick(&[*counter, writer.sum]);
            emit!(writer, "eval {opcode} mod {source} {count}");
        }
        if self.uses_table {
            let name = row.replace(':', "TABLE_");
            emit!(writer, "table {target} {name}", "aget {target} {target} {opcode}");
        } else {
            emit!(writer, "eval {target} + {opcode} {row}");
        }
        match (self.transfer, writer.choose.one_in(2)) {
            (Transfer::SharedJump | Transfer::OwnJump, _) => emit!(writer, "jump {target}"),
            (Transfer::Call, true) => emit!(writer, "call {target}"),
            (Transfer::Call, false) => emit!(writer, "save {target}", "fcall"),
            (Transfer::Apply, _) => {
                let [bare, made] = [(); 2].map(|()| writer.label());
                emit!(writer, "eval {opcode} & {opcode} 1", "jz {bare} {opcode}", "push {counter}");
                emit!(writer, "closure {opcode} {target} 1", "jump {made}");
                emit!(writer, "{bare}", "closure {opcode} {target} 0", "{made}");
                // A handler may read any register, so none may hold the closure.
                emit!(writer, "save {opcode}", "set {opcode} 0", "fapply");
            }
        }
    }

    fn use_kept_object(&self, writer: &mut Writer<'_>) {
        let Some((object, [store, load])) = self.kept else { return };
        let mut handle = object.handle;
        writer.scoped(|writer| {
            handle = writer.reserve();
            let object = Object { handle, ..object };
            if writer.choose.one_in(12) {
                heap::allocate(writer, object);
                emit!(writer, "{store} 0 {handle}");
            }
            emit!(writer, "{load} {handle} 0");
            writer.scope.objects = vec![object];
            heap::access(writer);
        });
        writer.overwrite(handle);
    }
}
