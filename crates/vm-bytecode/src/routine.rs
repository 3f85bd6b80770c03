//! The way back from registers and slots to the variables of the source.

use serde::{Deserialize, Serialize};

use crate::debug_info::MAX_LABELS;
use crate::file::{capped, text};
use crate::{Address, DebugInfo, Reg};

/// Of so many variables of a routine, the first, it is known where they are live.
pub const TRACKED_VARIABLES: usize = u64::BITS as usize;

/// Code with variables of its own.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Routine {
    /// Its label, without the colon.
    #[serde(deserialize_with = "text")]
    pub name: String,
    /// Its first instruction.
    pub start: Address,
    /// Just past its last.
    pub end: Address,
    /// How many slots it puts on the frame stack when it starts.
    pub slots: u32,
    /// Its parameters and other variables.
    #[serde(deserialize_with = "capped::<_, _, MAX_LABELS>")]
    pub variables: Vec<Variable>,
}

/// A variable of a routine.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Variable {
    /// Its name.
    #[serde(deserialize_with = "text")]
    pub name: String,
    /// Where it is, unless it has been saved for a call.
    pub home: Home,
}

impl Variable {
    /// A variable of this name, in this place.
    pub fn new(name: impl Into<String>, home: Home) -> Self {
        Self { name: name.into(), home }
    }
}

/// Where a variable is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Home {
    /// In a local register.
    Register(Reg),
    /// In one of the slots that its call of the routine has on the frame stack, the lowest being 0.
    Slot(u32),
}

/// What holds before each instruction from `start` up to the next stretch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stretch {
    /// Its first instruction.
    pub start: Address,
    /// How many slots the present call has on the frame stack. Its caller's lie right below.
    /// At `fcall` and `fapply`, the slot that they take is not counted.
    pub slots: u32,
    /// A bit for each of the routine's first [`TRACKED_VARIABLES`] that has its value.
    pub live: u64,
    /// A bit for each register that has been saved. They lie in order above the routine's own slots.
    pub saved: u8,
}

impl DebugInfo {
    /// The routine that the instruction at `address` belongs to.
    pub fn routine_at(&self, address: Address) -> Option<&Routine> {
        let after = self.routines.partition_point(|routine| routine.start <= address);
        self.routines[..after].last().filter(|routine| address < routine.end)
    }

    /// What holds before the instruction at `address`.
    pub fn stretch_at(&self, address: Address) -> Stretch {
        let after = self.stretches.partition_point(|stretch| stretch.start <= address);
        self.stretches[..after].last().copied().unwrap_or_default()
    }

    /// The variables that have their values before the instruction at `address`, and where.
    ///
    /// At a call that has not returned, a register that is named here still holds its variable.
    pub fn variables_at(&self, address: Address) -> impl Iterator<Item = (&Variable, Home)> {
        let stretch = self.stretch_at(address);
        self.routine_at(address).into_iter().flat_map(move |routine| {
            let variables = routine.variables.iter().enumerate();
            variables.filter_map(move |(index, it)| Some((it, routine.home_of(index, stretch)?)))
        })
    }
}

impl Routine {
    /// Where variable number `index` is during `stretch`, if it has its value there.
    pub fn home_of(&self, index: usize, stretch: Stretch) -> Option<Home> {
        let Stretch { slots, live, saved, .. } = stretch;
        let home = match self.variables.get(index)?.home {
            Home::Register(register) if saved >> register.index() & 1 == 1 => {
                let below = saved & ((1 << register.index()) - 1);
                Home::Slot(self.slots.saturating_add(below.count_ones()))
            }
            home => home,
        };
        let is_live = index >= TRACKED_VARIABLES || live >> index & 1 == 1;
        let exists = !matches!(home, Home::Slot(slot) if slot >= slots);
        (is_live && exists).then_some(home)
    }
}
