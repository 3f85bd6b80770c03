//! Naming what each call of a stack is in: a routine, or else the place that was called.

use vm_bytecode::{Address, Instr, Target, VerifiedProgram};
use vm_exec::{Activity, CallStack, Origin};

use super::time::name_of;

/// What a box of a flame graph stands for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Callee {
    MainThread,
    /// The routine that starts here.
    Routine(Address),
    /// The plain code that starts here.
    Code(Address),
    /// Whatever the instruction here leads to.
    TargetOf(Address),
    Unknown,
    Activity(Activity),
}

pub(super) struct Callees<'p> {
    program: &'p VerifiedProgram,
    /// Where closures start, in order.
    closures: Vec<Address>,
}

impl<'p> Callees<'p> {
    pub(super) fn new(program: &'p VerifiedProgram) -> Self {
        let closures = program.code.iter().filter_map(|instr| match *instr {
            Instr::Closure { target: Target::Fixed(start), .. } => Some(start),
            _ => None,
        });
        let mut closures = Vec::from_iter(closures);
        closures.sort_unstable();
        Self { program, closures }
    }

    /// The outermost comes first. One that calls itself is listed once.
    pub(super) fn of(&self, stack: &CallStack) -> Vec<Callee> {
        let places = Vec::from_iter(stack.calls.iter().copied().chain([stack.address]));
        let first = places[0];
        let mut callees = match stack.origin {
            Origin::Main => vec![self.routine_at(first).unwrap_or(Callee::MainThread)],
            Origin::SpawnedAt(spawn) => vec![self.entered_by(spawn, first)],
            _ => {
                let callee = self.routine_at(first).or_else(|| self.label_before(first));
                [Callee::Unknown].into_iter().chain(callee).collect()
            }
        };
        callees.extend(places.windows(2).map(|pair| self.entered_by(pair[0], pair[1])));
        callees.dedup();
        callees
    }

    /// What the call or spawn at `site` led to, given that it has come to `place`.
    fn entered_by(&self, site: Address, place: Address) -> Callee {
        let target = || match self.program.code.get(site as usize)? {
            Instr::Apply { .. } | Instr::Fapply => self.closure_before(place),
            instr => match instr.target()? {
                Target::Fixed(start) => Some(Callee::Code(start)),
                Target::Computed(_) => None,
            },
        };
        let callee = self.routine_at(place).or_else(target).or_else(|| self.label_before(place));
        callee.unwrap_or(Callee::TargetOf(site))
    }

    fn routine_at(&self, place: Address) -> Option<Callee> {
        Some(Callee::Routine(self.program.debug.as_ref()?.routine_at(place)?.start))
    }

    fn label_before(&self, place: Address) -> Option<Callee> {
        Some(Callee::Code(self.program.debug.as_ref()?.label_before(place)?.address))
    }

    fn closure_before(&self, place: Address) -> Option<Callee> {
        let before = &self.closures[..self.closures.partition_point(|&start| start <= place)];
        before.last().copied().map(Callee::Code)
    }

    /// As the user wrote it, and so not yet harmless.
    pub(super) fn name(&self, callee: Callee) -> String {
        let debug = self.program.debug.as_ref();
        let (start, name) = match callee {
            Callee::MainThread => return "(main thread)".into(),
            Callee::Unknown => return "(unknown callers)".into(),
            Callee::Activity(activity) => return format!("({})", name_of(activity)),
            Callee::TargetOf(site) => return format!("(called from {})", self.place(site)),
            Callee::Routine(start) => {
                (start, debug.and_then(|debug| Some(&debug.routine_at(start)?.name)))
            }
            Callee::Code(start) => {
                let label = debug.and_then(|debug| debug.label_before(start));
                (start, label.filter(|label| label.address == start).map(|label| &label.name))
            }
        };
        name.map_or_else(|| self.place(start), |name| format!(":{name}"))
    }

    /// The line at which it starts, if that is known.
    pub(super) fn line(&self, callee: Callee) -> Option<String> {
        let (Callee::Routine(start) | Callee::Code(start)) = callee else { return None };
        self.line_at(start)
    }

    fn line_at(&self, address: Address) -> Option<String> {
        let (file, at) = self.program.debug.as_ref()?.locate(address)?;
        Some(format!("{}:{}", file.name, at.line))
    }

    fn place(&self, address: Address) -> String {
        self.line_at(address).unwrap_or_else(|| format!("address {address}"))
    }
}
