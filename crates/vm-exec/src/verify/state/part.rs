//! The parts that a state consists of. Equal ones are stored once, whatever states they are in.

use foldhash::{HashSet, HashSetExt};
use vm_bytecode::{Address, Reg};

use super::name::{Class, Name};
use crate::types::fault::ObjectKind;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Part {
    pub(crate) form: Form,
    /// All that a program has stored in it, and so all that may be a name.
    pub(crate) values: Box<[i64]>,
}

/// What a part is, and with that what its values are.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    /// The global registers, and how much has been read of each input.
    Shared { positions: Box<[usize]> },
    /// A thread that has not stopped: its name, its registers, `stack` values, and then its slots.
    Context { pc: Address, returns: Box<[Address]>, stack: usize, is_detached: bool },
    /// What others reach through a thread's id: its mailbox, and once it has stopped its registers.
    Record(Life),
    /// Its items from `start` on. The others are 0, so a huge array that is little used stays small.
    Object { kind: ObjectKind, length: usize, start: usize },
    /// Its buffer.
    Channel { capacity: usize, is_closed: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Life {
    Running,
    Stopped,
    /// It stopped by itself, and some thread has waited for that.
    Awaited,
    /// Some thread has killed it without waiting for it.
    Killed,
    Deleted,
}

/// A part of the form [`Form::Context`].
#[derive(Clone, Copy)]
pub(crate) struct Context<'p> {
    pub(crate) name: Name,
    pub(crate) pc: Address,
    pub(crate) is_detached: bool,
    pub(crate) registers: &'p [i64; 8],
    pub(crate) returns: &'p [Address],
    pub(crate) stack: &'p [i64],
    /// The top one first.
    pub(crate) slots: &'p [i64],
}

impl Context<'_> {
    pub(crate) fn get(&self, register: Reg) -> i64 {
        self.registers[register.index()]
    }

    pub(crate) fn to_part(self) -> Part {
        let Self { name, pc, is_detached, registers, returns, stack, slots } = self;
        Part {
            form: Form::Context { pc, returns: returns.into(), stack: stack.len(), is_detached },
            values: [&[name.value()], registers.as_slice(), stack, slots].concat().into(),
        }
    }
}

impl Part {
    pub(crate) fn new(form: Form, values: impl IntoIterator<Item = i64>) -> Self {
        Self { form, values: values.into_iter().collect() }
    }

    pub(crate) fn object(kind: ObjectKind, length: usize, item: impl Fn(usize) -> i64) -> Self {
        let end = (0..length).rfind(|&index| item(index) != 0).map_or(0, |last| last + 1);
        let start = (0..end).find(|&index| item(index) != 0).unwrap_or(0);
        Self::new(Form::Object { kind, length, start }, (start..end).map(item))
    }

    #[inline]
    pub(crate) fn context(&self) -> Option<Context<'_>> {
        let Form::Context { pc, ref returns, stack, is_detached } = self.form else { return None };
        let (&name, rest) = self.values.split_first()?;
        let (registers, rest) = rest.split_first_chunk()?;
        let (stack, slots) = rest.split_at(stack);
        Some(Context { name: Name::of(name)?, pc, is_detached, registers, returns, stack, slots })
    }

    /// A global register, or a cell of an array.
    #[inline]
    pub(crate) fn item(&self, index: usize) -> Option<i64> {
        match self.form {
            Form::Shared { .. } => self.values.get(index).copied(),
            Form::Object { kind: ObjectKind::Array, length, start } if index < length => {
                Some(self.values.get(index.wrapping_sub(start)).copied().unwrap_or(0))
            }
            _ => None,
        }
    }

    /// Those of the state's objects, each once, in order.
    pub(super) fn names(&self) -> Box<[Name]> {
        let mut seen = HashSet::new();
        let names = self.values.iter().copied().filter_map(Name::of);
        names.filter(|&name| name.class() != Class::Table && seen.insert(name)).collect()
    }

    pub(crate) fn rename(&mut self, mut new_name: impl FnMut(Name) -> Name) {
        for value in &mut self.values {
            if let Some(name) = Name::of(*value).filter(|name| name.class() != Class::Table) {
                *value = new_name(name).value();
            }
        }
    }

    /// How many words it takes to run with it.
    pub(crate) fn size(&self) -> usize {
        match &self.form {
            Form::Context { returns, .. } => self.values.len() + returns.len(),
            Form::Object { length, .. } => *length,
            _ => self.values.len(),
        }
    }

    pub(super) fn bytes_outside(&self) -> usize {
        let returns = self.context().map_or(0, |context| size_of_val(context.returns));
        size_of_val(&*self.values) + returns
    }
}
