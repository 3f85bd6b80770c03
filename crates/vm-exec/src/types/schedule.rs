//! A run, spelled out so that it can be made again.
//!
//! As text it is `FINALE-TURNS-CHECK`. A turn is a thread's letters, `a` for the main one and on in
//! the order of spawning; a count of instructions; perhaps `.` and a choice; and perhaps `_`.

use std::fmt::{self, Write};
use std::str::FromStr;
use std::sync::Arc;

use vm_bytecode::{Program, VerifiedProgram};

/// Which thread runs when, and what it chooses, in one run of one program with its arguments.
///
/// [`verify`](fn@crate::verify) gives one with each failure, and
/// [`Options::schedule`](crate::Options::schedule) replays it. It converts to a word that a shell
/// takes as it is, and back.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    pub(crate) turns: Arc<[Turn]>,
    pub(crate) finale: Finale,
    check: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Turn {
    /// How many threads were started before it.
    pub(crate) thread: u32,
    pub(crate) instructions: u64,
    /// What its first instruction draws. Any later one draws 0.
    pub(crate) choice: u32,
    /// Whether its last instruction may go on waiting. Any other's time is up at once.
    pub(crate) waits: bool,
}

/// What follows the last turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Finale {
    /// The threads take turns, unless the run is over.
    Run,
    /// The last two turns are empty, and their threads about to clash.
    Race,
    Livelock,
}

const FINALES: [(Finale, &str); 3] =
    [(Finale::Run, "run"), (Finale::Race, "race"), (Finale::Livelock, "loop")];

/// The text is no [`Schedule`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this is not a schedule")]
#[non_exhaustive]
pub struct ParseScheduleError;

/// What a schedule is made for.
#[derive(Clone, Copy)]
pub(crate) struct Occasion<'a> {
    pub(crate) program: &'a VerifiedProgram,
    pub(crate) arguments: &'a [i64],
    pub(crate) words: &'a [Vec<u8>],
}

impl Schedule {
    pub(crate) fn new(turns: &[Turn], finale: Finale, occasion: Occasion<'_>) -> Self {
        let unchecked = Self { turns: turns.into(), finale, check: 0 };
        Self { check: unchecked.check_for(occasion), ..unchecked }
    }

    /// Whether it was made for this code, these arguments and these [words](crate::Host::words), as
    /// a run checks first.
    pub fn fits(&self, program: &VerifiedProgram, arguments: &[i64], words: &[Vec<u8>]) -> bool {
        self.check == self.check_for(Occasion { program, arguments, words })
    }

    /// Debug information is left out, so that source and stripped bytecode share their schedules.
    fn check_for(&self, Occasion { program, arguments, words }: Occasion<'_>) -> u32 {
        let mut bare = Program::new(program.code.clone());
        (bare.texts, bare.natives) = (program.texts.clone(), program.natives.clone());
        bare.tables = program.tables.clone();
        let file = bare.verify().ok().and_then(|bare| vm_bytecode::encode(&bare).ok());
        let mut sum = crc32fast::Hasher::new();
        sum.update(&file.unwrap_or_default());
        sum.update(Self { check: 0, ..self.clone() }.to_string().as_bytes());
        (0..8).for_each(|index| sum.update(&arguments.get(index).unwrap_or(&0).to_le_bytes()));
        words.iter().for_each(|word| sum.update(&[word.as_slice(), &[0]].concat()));
        sum.finalize()
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = FINALES.iter().find(|(finale, _)| *finale == self.finale).ok_or(fmt::Error)?.1;
        write!(f, "{word}-")?;
        for turn in &*self.turns {
            write_letters(f, turn.thread)?;
            write!(f, "{}", turn.instructions)?;
            if turn.choice > 0 {
                write!(f, ".{}", turn.choice)?;
            }
            f.write_str(if turn.waits { "_" } else { "" })?;
        }
        write!(f, "-{:08x}", self.check)
    }
}

/// After `z` comes `aa`.
fn write_letters(f: &mut fmt::Formatter<'_>, number: u32) -> fmt::Result {
    if let Some(before) = (number / 26).checked_sub(1) {
        write_letters(f, before)?;
    }
    f.write_char((b'a' + (number % 26) as u8).into())
}

impl FromStr for Schedule {
    type Err = ParseScheduleError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        parse(text.trim()).ok_or(ParseScheduleError)
    }
}

fn parse(text: &str) -> Option<Schedule> {
    let (word, rest) = text.split_once('-')?;
    let (mut rest, check) = rest.split_once('-')?;
    let mut turns = Vec::new();
    while !rest.is_empty() {
        turns.push(parse_turn(&mut rest)?);
    }
    let finale = FINALES.iter().find(|(_, known)| *known == word)?.0;
    Some(Schedule { turns: turns.into(), finale, check: u32::from_str_radix(check, 16).ok()? })
}

fn parse_turn(rest: &mut &str) -> Option<Turn> {
    let mut take = |is_wanted: fn(char) -> bool| {
        let (taken, after) = rest.split_at(rest.find(|it| !is_wanted(it)).unwrap_or(rest.len()));
        *rest = after;
        taken
    };
    let add_letter =
        |sum: u32, letter: u8| sum.checked_mul(26)?.checked_add((letter - b'`').into());
    let thread = take(|it| it.is_ascii_lowercase()).bytes().try_fold(0, add_letter)?;
    let numbers = take(|it| it.is_ascii_digit() || it == '.');
    let (instructions, choice) = numbers.split_once('.').unwrap_or((numbers, "0"));
    Some(Turn {
        thread: thread.checked_sub(1)?,
        instructions: instructions.parse().ok()?,
        choice: choice.parse().ok()?,
        waits: !take(|it| it == '_').is_empty(),
    })
}
