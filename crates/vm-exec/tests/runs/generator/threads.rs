//! Threads that cooperate in ways whose result does not depend on who runs when.

use super::Style;
use super::control::repeat;
use super::writer::{Writer, emit};

/// In milliseconds. No test lasts so long.
const LONG_WAIT: i64 = 100_000_000;

/// Writes the code of a thread, and gives its label. It starts with a copy of the registers.
fn child(writer: &mut Writer<'_>, body: impl FnOnce(&mut Writer<'_>)) -> String {
    writer.elsewhere(|writer, _| {
        writer.scope.stack = 0;
        writer.scope.nesting += 1;
        if writer.style == Style::Concurrent {
            writer.scope.effects = false;
            writer.scope.objects.clear();
        }
        body(writer);
        let end = writer.choose.pick(&["tstop", "ret", "jump :end"]);
        emit!(writer, "{end}");
    })
}

pub(super) fn spawn_and_wait(writer: &mut Writer<'_>) {
    let ([id, result], sum) = (writer.several_free(), writer.sum);
    let body = child(writer, |writer| writer.block());
    let target = writer.operand(body, id);
    emit!(writer, "spawn {id} {target}", "twait {id}", "tget {result} {id} {sum}", "tdel {id}");
    writer.overwrite(id);
    writer.record(result);
}

pub(super) fn messages_to_self(writer: &mut Writer<'_>) {
    let (first, second) = (writer.value(), writer.value());
    let [id, dest] = writer.several_free();
    emit!(writer, "push {second}", "push {first}", "tself {id}");
    emit!(writer, "pop {dest}", "send {id} {dest}", "pop {dest}", "send {id} {dest}");
    for (register, ok) in [(dest, id), (id, dest)] {
        match writer.choose.pick(&[None, None, Some(0), Some(LONG_WAIT)]) {
            Some(limit) => emit!(writer, "recvfor {register} {ok} {limit}"),
            None => emit!(writer, "recv {register}"),
        }
        writer.record(register);
    }
}

/// Children and parent work side by side, and the parent then reads their checksums.
pub(super) fn fork_join(writer: &mut Writer<'_>) {
    writer.scoped(|writer| {
        let (id, sum) = (writer.reserve(), writer.sum);
        writer.scope.stack = 0;
        let count = repeat(writer, 6, |writer, _| {
            let (body, priority) =
                (child(writer, |writer| writer.block()), writer.choose.within(1..=10));
            emit!(writer, "spawn {id} {body}", "tprio {id} {priority}", "push {id}");
        });
        writer.block();
        for _ in 0..count {
            emit!(writer, "pop {id}", "twait {id}", "push {id}", "tget {id} {id} {sum}");
            writer.record(id);
            emit!(writer, "pop {id}", "tdel {id}");
        }
        writer.overwrite(id);
    });
}

/// Detached children send their checksums, in any order, to a thread that adds them up.
pub(super) fn gather_messages(writer: &mut Writer<'_>) {
    writer.scoped(|writer| {
        let (parent, spare, sum) = (writer.reserve(), writer.free(), writer.sum);
        emit!(writer, "tself {parent}");
        let count = repeat(writer, 8, |writer, _| {
            let body = child(writer, |writer| {
                writer.block();
                emit!(writer, "send {parent} {sum}");
            });
            let id = writer.free();
            emit!(writer, "spawna {id} {body}", "set {id} 0");
        });
        (0..count).for_each(|_| emit!(writer, "recv {spare}", "eval {sum} +% {sum} {spare}"));
        emit!(writer, "set {spare} 0", "set {parent} 0");
    });
}

/// A child sends values through a channel and closes it; the parent takes them in order.
pub(super) fn stream(writer: &mut Writer<'_>) {
    let [next, done] = [(); 2].map(|()| writer.label());
    writer.scoped(|writer| {
        let (channel, capacity) = (writer.reserve(), writer.choose.pick(&[0, 0, 1, 3, 100]));
        let mut values = 0;
        let producer = child(writer, |writer| {
            values = repeat(writer, 40, |writer, _| {
                writer.block();
                let value = writer.value();
                if writer.choose.one_in(2) {
                    return emit!(writer, "csend {channel} {value}");
                }
                let ok = writer.free();
                emit!(writer, "csendfor {ok} {channel} {value} {LONG_WAIT}");
            });
            emit!(writer, "cclose {channel}");
        });
        let [value, status] = writer.several_free();
        emit!(writer, "chan {channel} {capacity}", "spawna {value} {producer}");
        writer.scope.repeats *= values;
        if writer.choose.one_in(2) {
            emit!(writer, "{next}", "crecv {value} {status} {channel}", "jz {done} {status}");
        } else {
            emit!(writer, "push {channel}", "chan {channel} 0", "cclose {channel}");
            emit!(writer, "push {channel}", "tuple {channel} 2");
            emit!(writer, "{next}");
            match writer.choose.one_in(2) {
                true => emit!(writer, "cselect {value} {status} {channel}"),
                false => emit!(writer, "cselectfor {value} {status} {channel} {LONG_WAIT}"),
            }
            emit!(writer, "jnz {done} {status}");
        }
        writer.record(value);
        writer.block();
        emit!(writer, "jump {next}", "{done}");
        writer.overwrite(channel);
    });
}

/// Stops a child wherever it happens to be: not yet started, working, spinning or blocked.
pub(super) fn kill(writer: &mut Writer<'_>) {
    writer.scoped(|writer| {
        let (id, again) = (writer.reserve(), writer.label());
        let wait = writer.choose.pick(&[
            "recv r0",
            "sleep 100000",
            "chan r0 0\ncsend r0 1",
            "yield",
            "recvfor r0 r1 1",
            "chan r0 0\ncsendfor r1 r0 1 100000",
            "chan r0 0\npush r0\ntuple r0 1\ncselectfor r1 r2 r0 1",
        ]);
        let victim = child(writer, |writer| emit!(writer, "{again}", "{wait}", "jump {again}"));
        emit!(writer, "spawn {id} {victim}");
        writer.block();
        if writer.choose.one_in(2) {
            emit!(writer, "tkill {id}", "twait {id}");
        }
        emit!(writer, "tdel {id}");
        writer.overwrite(id);
    });
}
