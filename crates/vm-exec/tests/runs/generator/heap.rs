//! Arrays, tuples, buffers and strings.

use vm_bytecode::Reg;

use super::control::repeat;
use super::stack::push_values;
use super::writer::{Writer, emit};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Array,
    Tuple,
    Buffer,
    String,
}

/// What a reserved register names.
#[derive(Clone, Copy)]
pub(super) struct Object {
    pub(super) handle: Reg,
    pub(super) kind: Kind,
    /// It has at least this many items, and at least one.
    pub(super) length: i64,
}

impl Kind {
    pub(super) fn getter(self) -> &'static str {
        if matches!(self, Self::Array | Self::Tuple) { "aget" } else { "bget" }
    }
}

/// Makes an object that the statements inside can use.
pub(super) fn object(writer: &mut Writer<'_>) {
    writer.scoped(|writer| {
        let object = new_object(writer);
        writer.scope.objects.push(object);
        access(writer);
        (0..2).for_each(|_| writer.block());
        writer.overwrite(object.handle);
    });
}

/// Makes an object of any kind in a register that it reserves.
pub(super) fn new_object(writer: &mut Writer<'_>) -> Object {
    use Kind::{Array, Buffer, String, Tuple};
    let kind = writer.choose.pick(&[Array, Array, Array, Tuple, Buffer, Buffer, String]);
    // Small objects are stored in another way than large ones.
    let length = writer.choose.scaled(1..=if kind == Tuple { 7 } else { 70 });
    let object = Object { handle: writer.reserve(), kind, length };
    allocate(writer, object);
    object
}

pub(super) fn allocate(writer: &mut Writer<'_>, Object { handle, kind, length }: Object) {
    match kind {
        Kind::Array | Kind::Buffer => {
            let mnemonic = if kind == Kind::Array { "array" } else { "buffer" };
            let length = writer.operand(length, handle);
            emit!(writer, "{mnemonic} {handle} {length}");
        }
        Kind::Tuple => {
            push_values(writer, length);
            emit!(writer, "tuple {handle} {length}");
        }
        Kind::String => {
            let text = String::from_iter(('a'..='z').cycle().take(length as usize));
            emit!(writer, "string {handle} \"{text}\"");
        }
    }
}

pub(super) fn access(writer: &mut Writer<'_>) {
    let Some(object) = writer.choose.pick_if_any(&writer.scope.objects) else { return };
    let (Object { handle, kind, length }, get) = (object, object.kind.getter());
    let ([dest, spare], value) = (writer.several_free(), writer.value());
    let index = writer.index(length, spare);
    match (writer.choose.within(0..=11), kind) {
        (0..=2, Kind::Array) => emit!(writer, "aset {handle} {index} {value}"),
        (0, Kind::Buffer) => emit!(writer, "bset {handle} {index} 255"),
        (1 | 2, Kind::Buffer) => {
            emit!(writer, "eval {dest} & {value} 255", "bset {handle} {index} {dest}");
        }
        (3, _) => emit!(writer, "len {dest} {handle}"),
        (4, Kind::Buffer | Kind::String) if writer.scope.effects => {
            emit!(writer, "puts 1 {handle}");
        }
        (5, _) => emit!(writer, "copy {dest} {handle}", "{get} {dest} {dest} {index}"),
        (6, Kind::Array) => {
            emit!(writer, "eval {dest} >> {value} 1", "aset {handle} {index} {dest}");
            emit!(writer, "aadd {dest} {handle} {index} {dest}");
        }
        (7, Kind::Array) => {
            let expected = if writer.choose.one_in(2) { dest.to_string() } else { writer.value() };
            emit!(writer, "aget {dest} {handle} {index}");
            emit!(writer, "acas {dest} {handle} {index} {expected} {value}");
        }
        (6, Kind::Buffer | Kind::String) if writer.scope.effects => {
            emit!(writer, "eval {dest} - {length} {index}", "write 1 {handle} {index} {dest}");
        }
        (7, Kind::Buffer) if writer.scope.effects => emit!(writer, "read {dest} 0 {handle}"),
        _ => emit!(writer, "{get} {dest} {handle} {index}"),
    }
    writer.maybe_record(dest);
}

/// Takes a handle out of its register and back, while garbage is made.
pub(super) fn move_handle(writer: &mut Writer<'_>) {
    let Some(Object { handle, .. }) = writer.choose.pick_if_any(&writer.scope.objects) else {
        return;
    };
    let [holder, garbage] = writer.several_free();
    let (store, load) = match writer.choose.within(0..=5) {
        0 => (format!("swap {holder} {handle}"), format!("swap {handle} {holder}")),
        1 => (format!("push {handle}"), format!("pop {handle}")),
        2 if writer.scope.effects => {
            (format!("gcopy g4 {handle}"), format!("gcopy {handle} g4\ngset g4 0"))
        }
        3 => (format!("push {handle}\ntuple {holder} 1"), format!("aget {handle} {holder} 0")),
        4 => (format!("save {handle}"), format!("restore {handle}")),
        _ => (format!("copy {holder} {handle}"), format!("eval {handle} + {holder} 0")),
    };
    emit!(writer, "{store}", "set {handle} 0", "array {garbage} 5", "{load}");
    [holder, garbage].into_iter().for_each(|register| writer.overwrite(register));
}

/// The same register names another object from here on, perhaps in the middle of a loop.
pub(super) fn replace_object(writer: &mut Writer<'_>) {
    if let Some(object) = writer.choose.pick_if_any(&writer.scope.objects) {
        let length = object.length + writer.choose.within(0..=5);
        allocate(writer, Object { length, ..object });
        access(writer);
    }
}

/// A short loop that finds its object in memory, and now and then puts another there.
pub(super) fn rounds_through_memory(writer: &mut Writer<'_>) {
    let homes = [("fset 0", "fget", "0"), ("sset 0", "sget", "0"), ("gcopy g4", "gcopy", "g4")];
    let (store, load, home) = writer.choose.pick(&homes[..2 + usize::from(writer.scope.effects)]);
    writer.scoped(|writer| {
        let object = new_object(writer);
        let handle = object.handle;
        emit!(writer, "save 0", "push 0", "{store} {handle}");
        writer.scope.objects = vec![object];
        repeat(writer, 300, |writer, next| {
            for _ in 0..writer.choose.within(1..=2) {
                emit!(writer, "{load} {handle} {home}");
                access(writer);
            }
            if writer.choose.one_in(2) {
                let (flag, source) = (writer.free(), writer.readable());
                emit!(writer, "eval {flag} mod {source} 23", "jnz {next} {flag}");
                allocate(writer, object);
                emit!(writer, "{store} {handle}");
            }
        });
        writer.overwrite(handle);
        emit!(writer, "{store} {handle}", "leave 1", "drop 1");
    });
}

/// Builds a list of tuples and walks it: one instruction meets a new handle in each round.
pub(super) fn linked_list(writer: &mut Writer<'_>) {
    let [walk, done] = [(); 2].map(|()| writer.label());
    writer.scoped(|writer| {
        let head = writer.reserve();
        emit!(writer, "set {head} 0");
        repeat(writer, 100, |writer, _| {
            push_values(writer, 1);
            emit!(writer, "push {head}", "tuple {head} 2");
        });
        let item = writer.free();
        emit!(writer, "{walk}", "jz {done} {head}", "aget {item} {head} 0");
        writer.record(item);
        emit!(writer, "aget {head} {head} 1", "jump {walk}", "{done}");
    });
}
