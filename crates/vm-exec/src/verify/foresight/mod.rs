//! What the code alone tells: which registers are dead, and which threads can get in whose way.

mod acts;
mod flow;

use vm_bytecode::effects::{Effects, Flow, Registers, Touches};
use vm_bytecode::{Address, Bytes, Instr, Opcode, Operand, Reg, Target, Value};

pub(super) use self::acts::Acts;
use self::flow::Ahead;
pub(super) use self::flow::Uses;
use super::state::{Class, Context, Name};

/// What few programs do, and what costs many states to allow for. A search assumes that neither
/// happens, and starts again if it does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Habits {
    /// A thread reads the registers of one whose own end nobody has waited for.
    pub(crate) peeks: bool,
    /// A thread stops such a one.
    pub(crate) kills: bool,
}

impl Habits {
    pub(super) const ALL: Self = Self { peeks: true, kills: true };

    pub(super) fn plain_in(code: &[Instr]) -> Self {
        Self { peeks: false, kills: code.iter().any(|instr| instr.opcode() == Opcode::Tkill) }
    }
}

pub(crate) struct Foresight {
    pub(crate) habits: Habits,
    /// The registers that some `tget` reads.
    pub(crate) results: Registers,
    insights: Vec<Insight>,
    ahead: Vec<Ahead>,
}

/// All that a thread may still do, itself or through the threads that it spawns.
#[derive(Clone, Copy, Default)]
pub(crate) struct Future {
    pub(crate) acts: Acts,
    pub(crate) used: Uses,
}

/// One instruction, as the search sees it.
pub(crate) struct Insight {
    pub(crate) instr: Instr,
    pub(crate) acts: Acts,
    /// The register with the handle or the id that it works on.
    pub(crate) subject: Option<Subject>,
    /// The registers that it takes as numbers, and does not just pass on or test for 0.
    pub(crate) numbers: Registers,
    /// Whether it needs nothing but its thread, makes nothing, and cannot stop the thread.
    pub(crate) is_plain: bool,
    /// Whether it can go several ways.
    pub(crate) chooses: bool,
    /// What other threads may do whose order with it matters: wherever they do it, to its subject,
    /// and to its own thread.
    pub(crate) rivals_anywhere: Acts,
    pub(crate) rivals_on_subject: Acts,
    rivals_on_thread: Acts,
}

#[derive(Clone, Copy)]
pub(crate) enum Subject {
    Thread(Reg),
    Object(Reg),
}

impl Foresight {
    pub(super) fn new(code: &[Instr], habits: Habits) -> Self {
        let results = Registers::from_iter(code.iter().filter_map(|instr| match instr {
            Instr::Tget { register, .. } => Some(*register),
            _ => None,
        }));
        let watched = if habits.peeks { results } else { Registers::default() };
        let insights = code.iter().chain([&Instr::Tstop]);
        let insights = insights.map(|instr| Insight::of(*instr, habits.kills, watched)).collect();
        let ahead =
            flow::analyse(code, Ahead { used: Uses::any_of(results), ..Ahead::default() }, watched);
        Self { habits, results, insights, ahead }
    }

    #[inline]
    pub(crate) fn at(&self, address: Address) -> &Insight {
        &self.insights[address as usize]
    }

    fn ahead_of(&self, context: &Context<'_>) -> Ahead {
        let at = |address: &Address| self.ahead[*address as usize];
        let calls = context.returns.iter().rev().map(at).fold(at(&context.pc), Ahead::then);
        calls.then(Ahead { used: Uses::any_of(self.results), ..Ahead::default() })
    }

    /// The registers whose values may still matter.
    pub(crate) fn live(&self, context: &Context<'_>) -> Registers {
        let used = self.ahead_of(context).used.all();
        if self.habits.peeks { used | self.results } else { used }
    }

    pub(crate) fn future(&self, context: &Context<'_>) -> Future {
        let Ahead { used, mut acts, .. } = self.ahead_of(context);
        if context.name == Name::MAIN {
            acts |= Acts::END;
        }
        Future { acts, used }
    }
}

impl Insight {
    fn of(instr: Instr, kills: bool, watched: Registers) -> Self {
        let acts = Acts::of(&instr);
        let mut rivals_on_thread = Acts::empty();
        rivals_on_thread.set(Acts::SEND, acts.contains(Acts::RECEIVE));
        if instr.writes() & watched != Registers::default() {
            rivals_on_thread |= Acts::PEEK | Acts::STOP_ANOTHER;
        }
        if kills && !(acts - Acts::RECEIVE).is_empty() {
            rivals_on_thread |= Acts::STOP_ANOTHER;
        }
        let subject = instr.operands().find_map(|operand| match operand {
            Operand::Thread(register) => Some(Subject::Thread(register)),
            Operand::Handle(register)
            | Operand::Channel(register)
            | Operand::Bytes(Bytes::Buffer(register)) => Some(Subject::Object(register)),
            _ => None,
        });
        let Effects { flow, touches } = instr.effects();
        Self {
            instr,
            acts,
            subject,
            is_plain: subject.is_none()
                && !touches.any(Touches::SHARED.and(Touches::ALLOCATES))
                && !matches!(flow, Flow::Return | Flow::End)
                && !matches!(instr, Instr::Tself { .. } | Instr::Fcall | Instr::Fapply),
            numbers: numbers_of(&instr),
            chooses: touches.any(Touches::CHANCE)
                || acts.contains(Acts::CHANNELS | Acts::READ_CELLS),
            rivals_anywhere: acts.rivals_anywhere(kills),
            rivals_on_subject: acts.rivals_on_subject(),
            rivals_on_thread,
        }
    }

    /// Whether it stops a thread that has so many `calls` to return from.
    #[inline]
    pub(crate) fn stops(&self, calls: usize) -> bool {
        match self.instr.effects().flow {
            Flow::Return => calls == 0,
            flow => flow == Flow::End && !self.acts.contains(Acts::END),
        }
    }

    /// Its subject, if it matters what other threads do to that.
    #[inline]
    pub(crate) fn contested_subject(&self, get: impl Fn(Reg) -> i64) -> Option<Name> {
        match self.subject.filter(|_| !self.rivals_on_subject.is_empty())? {
            Subject::Thread(register) => Name::of_thread(get(register)),
            Subject::Object(register) => {
                Name::of(get(register)).filter(|it| it.class() == Class::Changing)
            }
        }
    }

    /// A thread that `vanishes` as it stops makes others fault, who would have gone on before.
    #[inline]
    pub(crate) fn rivals_on_thread(&self, vanishes: bool) -> Acts {
        if vanishes { Acts::ON_A_LIFE } else { self.rivals_on_thread }
    }
}

fn numbers_of(instr: &Instr) -> Registers {
    use Opcode::*;
    let passes_values = matches!(
        instr.opcode(),
        Copy | Not
            | Jz
            | Jnz
            | Gcas
            | Send
            | Push
            | Sset
            | Aset
            | Acas
            | Csend
            | Csendfor
            | Save
            | Fset
    );
    let operands = instr.opcode().operands().iter().zip(instr.operands());
    Registers::from_iter(operands.filter_map(|(spec, operand)| match operand {
        Operand::Value(_) if passes_values && matches!(spec.name, "value" | "expected" | "new") => {
            None
        }
        Operand::Value(Value::Reg(register)) | Operand::Target(Target::Computed(register)) => {
            Some(register)
        }
        _ => None,
    }))
}
