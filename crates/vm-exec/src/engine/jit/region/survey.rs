//! A copy of the code near a hot address: all that compiling needs of the program.

use std::collections::{BTreeMap, HashMap, HashSet};

use vm_bytecode::{Address, Instr, VerifiedProgram};

use super::flow::Control;

/// A worker makes the copy, so it must be quick whatever the program's size.
const MOST_VISITS: usize = 2400;

/// No more callers are noted for one `ret`.
const MOST_RETURN_SITES: usize = 16;

#[derive(Clone)]
pub(in crate::engine::jit) struct Survey {
    pub(in crate::engine::jit) root: Address,
    /// Whether threads must be able to enter at the root itself.
    pub(in crate::engine::jit) root_is_entry: bool,
    /// Where computed jumps and calls probably lead.
    pub(super) landings: Vec<Address>,
    /// Nearest to the root first.
    order: Vec<Address>,
    visits: HashMap<Address, Visit>,
}

#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub(super) instr: Instr,
    /// In instructions from the root.
    pub(super) distance: u32,
    pub(super) is_compiled: bool,
}

impl Survey {
    /// Walks breadth first from `root`.
    pub(in crate::engine::jit) fn around(
        program: &VerifiedProgram,
        root: Address,
        landings: &[Address],
        is_compiled: impl Fn(Address) -> bool,
    ) -> Self {
        let visit = |address: Address, distance: u32| Visit {
            instr: program.code.get(address as usize).copied().unwrap_or(Instr::Tstop),
            distance,
            is_compiled: is_compiled(address),
        };
        let (mut order, mut visits) = (vec![root], HashMap::from([(root, visit(root, 0))]));
        let mut done = 0;
        while let Some(&address) = order.get(done).filter(|_| order.len() < MOST_VISITS) {
            let Visit { instr, distance, .. } = visits[&address];
            for next in successors(address, &instr, landings) {
                visits.entry(next).or_insert_with(|| {
                    order.push(next);
                    visit(next, distance + 1)
                });
            }
            done += 1;
        }
        Self { root, root_is_entry: false, landings: landings.to_vec(), order, visits }
    }

    /// Nearest to the root first.
    pub(super) fn visits(&self) -> impl Iterator<Item = (Address, Visit)> {
        self.order.iter().map(|&address| (address, self.visits[&address]))
    }

    pub(super) fn successors(
        &self,
        address: Address,
        instr: &Instr,
    ) -> impl Iterator<Item = Address> {
        successors(address, instr, &self.landings)
    }

    /// For each `ret`, the instructions after the calls that may have led to it.
    pub(super) fn return_sites(&self) -> BTreeMap<Address, Vec<Address>> {
        let mut returns_of: HashMap<Option<Address>, Vec<Address>> = HashMap::new();
        let mut sites: BTreeMap<Address, Vec<Address>> = BTreeMap::new();
        for (address, visit) in self.visits() {
            let Control { calls: true, target, .. } = Control::of(&visit.instr) else { continue };
            let returns = returns_of.entry(target).or_insert_with(|| {
                self.returns_from(target.map_or_else(|| self.landings.clone(), |start| vec![start]))
            });
            for &ret in &*returns {
                let known = sites.entry(ret).or_default();
                known.extend((known.len() < MOST_RETURN_SITES).then_some(address + 1));
            }
        }
        sites
    }

    /// The `ret`s of the routines that start at `pending`.
    fn returns_from(&self, mut pending: Vec<Address>) -> Vec<Address> {
        let (mut seen, mut returns) = (HashSet::new(), Vec::new());
        while let Some(address) = pending.pop() {
            let Some(visit) = self.visits.get(&address).filter(|_| seen.insert(address)) else {
                continue;
            };
            let control = Control::of(&visit.instr);
            pending.extend(control.target.filter(|_| !control.calls));
            pending.extend(control.falls_through.then_some(address + 1));
            returns.extend((visit.instr == Instr::Ret).then_some(address));
        }
        returns
    }
}

/// Where the thread may be next, a call counting both as its routine and as the way past it.
fn successors(
    address: Address,
    instr: &Instr,
    landings: &[Address],
) -> impl Iterator<Item = Address> {
    let control = Control::of(instr);
    let computed = if control.is_computed { landings } else { &[] };
    let next = control.falls_through.then_some(address + 1);
    next.into_iter().chain(control.target).chain(computed.iter().copied())
}
