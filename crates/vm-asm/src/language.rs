//! The source languages, and how to tell them apart.

use std::path::Path;

use crate::diagnostic::{Code, Report};
use crate::source::{Source, is_blank};
use crate::{pp, vimes, vm};

/// A file's language is guessed from this many bytes at its start.
const SAMPLE_BYTES: usize = 16 << 10;

/// What a program is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// The machine's own assembly language.
    #[default]
    Vm,
    /// The functions and named threads of the AGH design-patterns VM.
    Pp,
    /// Vimes V1 p-code, as text.
    Vimes,
    /// Vimes V1 p-code, as little-endian 32-bit cells.
    VimesRom,
}

impl Language {
    /// Every language.
    pub const ALL: &[Self] = &[Self::Vm, Self::Pp, Self::Vimes, Self::VimesRom];

    /// Its name on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Vm => "vm",
            Self::Pp => "pp",
            Self::Vimes => "vimes",
            Self::VimesRom => "vimes-rom",
        }
    }

    /// What the names of its files end in, after the dot.
    pub const fn extension(self) -> &'static str {
        match self {
            Self::Vm => "vm",
            Self::Pp => "pp",
            Self::Vimes => "asm",
            Self::VimesRom => "rom",
        }
    }

    /// The language that a file's name tells, in any letter case.
    pub fn of_path(path: &Path) -> Option<Self> {
        let end = path.extension()?;
        Self::ALL.iter().copied().find(|language| end.eq_ignore_ascii_case(language.extension()))
    }

    fn description(self) -> &'static str {
        match self {
            Self::Vm => "`.vm` assembly",
            Self::Pp => "a `.pp` function",
            Self::Vimes => "Vimes p-code text",
            Self::VimesRom => "a Vimes ROM",
        }
    }

    /// The error for `contents` that were read as this language, if they look like another.
    pub(crate) fn mistaken_for(self, contents: &[u8]) -> Option<Report> {
        let other = self.likelier(contents).filter(|&other| other != self)?;
        let (meant, taken) = (other.description(), self.description());
        let message = format!("the file looks like {meant}, but is read as {taken}");
        let (name, extension) = (other.name(), other.extension());
        let help = format!("use `--from {name}`, or give it a name that ends in `.{extension}`");
        Some(Report::of_file(Code::OtherLanguage, message).help(help))
    }

    /// The language whose words start most lines, if most of those words are unknown to this one.
    fn likelier(self, contents: &[u8]) -> Option<Self> {
        let sample = &contents[..contents.len().min(SAMPLE_BYTES)];
        if vimes::looks_like_rom(sample) {
            return Some(Self::VimesRom);
        }
        let mut source = Source::default();
        source.decode(sample).ok()?;
        let first_words = Vec::from_iter(source.text.lines().filter_map(|line| {
            let code = line.split(['#', ';', '/']).next()?;
            code.split(is_blank).find(|word| !word.is_empty() && !word.ends_with(':'))
        }));
        let score = |language: Self| {
            first_words.iter().filter(|word| language.starts_statement(word)).count()
        };
        // Words that two languages share count for the one that is listed first.
        let best = Self::ALL.iter().copied().rev().max_by_key(|&language| score(language))?;
        let is_foreign = |word: &&&str| best.starts_statement(word) && !self.starts_statement(word);
        let foreign = first_words.iter().filter(is_foreign).count();
        let is_clear = score(best) * 3 > first_words.len() * 2 && foreign * 2 > score(best);
        // A lone `add r0 1` or `jmp :top` is a slip in `.vm`, and has better advice of its own.
        let is_slip = self == Self::Vm && !first_words.iter().any(|word| is_telltale(word));
        (is_clear && !is_slip).then_some(best)
    }

    fn starts_statement(self, word: &str) -> bool {
        match self {
            Self::Vm => vm::starts_statement(word),
            Self::Pp => pp::starts_statement(word),
            Self::Vimes => vimes::starts_statement(word),
            Self::VimesRom => false,
        }
    }
}

/// Whether `word` belongs to one of the other languages, and to no common assembly language.
fn is_telltale(word: &str) -> bool {
    ["DEF", "LOADV", "LIT", "OPR", "LOD", "CAL"].iter().any(|own| own.eq_ignore_ascii_case(word))
}
