//! A failing run as a table, with a column for each thread.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;
use vm_bytecode::{Address, DebugInfo, Position, VerifiedProgram};
use vm_exec::verify::{Counterexample, Datum, Deed, Place, Step, Story};

use crate::places::Places;
use crate::styles::{BAD, BOLD, FRAME, NOTE};
use crate::wording::counted_in_groups;
use crate::{SourceText, terminal_safe};

/// Of a longer run, only the first and the last steps are shown.
const FIRST_ROWS: usize = 20;
const LAST_ROWS: usize = 100;

/// The columns share this width. A row may reach into those on its right, which are empty.
const WIDTH: usize = 108;

/// Later threads share the last column.
const MOST_COLUMNS: usize = 7;

const LONGEST_CODE: usize = 60;

/// A step in words, none of which a terminal would obey.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Caption<'s> {
    /// What it is about.
    pub step: &'s Step,
    /// Whether that is part of the loop of a livelock.
    pub is_in_cycle: bool,
    /// The instruction, or in the standard library the user's own call that led to it.
    pub address: Address,
    /// Its line, with the file unless that is the first; or else its address.
    pub place: String,
    /// Its source text, or else its instruction.
    pub code: String,
    /// What came of it, which may need no words.
    pub effect: String,
}

impl Caption<'_> {
    /// Whether the step is a part of the failure itself.
    pub fn is_bad(&self) -> bool {
        matches!(self.step.deed, Deed::Ends | Deed::Races(_) | Deed::Waits)
    }
}

/// The steps that are worth telling. The standard library's own cells are left out, and so is the
/// deletion that ends a `join`.
pub fn captions<'s>(program: &VerifiedProgram, story: &'s Story) -> Vec<Caption<'s>> {
    let places = Places::new(program);
    let sources = places.sources();
    let mut captions = Vec::<Caption<'_>>::new();
    for (index, step) in story.steps.iter().enumerate() {
        let is_noise = match step.deed {
            Deed::Reads(Place::Cell(..), _)
            | Deed::Writes(Place::Cell(..), _)
            | Deed::Changes(Place::Cell(..), ..) => places.is_in_library(step.address),
            Deed::Removes(thread) => {
                captions.last().is_some_and(|it| it.step.deed == Deed::Joins(thread))
            }
            _ => false,
        };
        if !is_noise {
            let is_in_cycle = story.cycle.as_ref().is_some_and(|cycle| cycle.contains(&index));
            captions.push(Caption { is_in_cycle, ..caption(&places, &sources, step) });
        }
    }
    captions
}

/// The whole statement, where `address` computes only one of its operands.
fn statement(debug: &DebugInfo, address: Address) -> Option<Position> {
    const NEAR: usize = 64;
    let own = *debug.positions.get(address as usize)?;
    let end = |it: &Position| it.column.saturating_add(it.length);
    let surrounds = |it: &&Position| {
        (it.file, it.line) == (own.file, own.line)
            && it.column <= own.column
            && end(it) >= end(&own)
    };
    debug.positions[address as usize..]
        .iter()
        .take(NEAR)
        .filter(surrounds)
        .max_by_key(|it| it.length)
        .copied()
}

fn caption<'s>(places: &Places<'_>, sources: &[SourceText<'_>], step: &'s Step) -> Caption<'s> {
    let mut outwards = [step.address].into_iter().chain(step.calls.iter().copied());
    let address = outwards.find(|&it| !places.is_in_library(it)).unwrap_or(step.address);
    let located = places
        .program
        .debug
        .as_ref()
        .and_then(|debug| Some((debug.locate(address)?.0, statement(debug, address)?)));
    let text = located.and_then(|(_, at)| {
        let line = sources.get(at.file as usize)?.line_from(at.line, at.column)?;
        let text = String::from_iter(line.take((at.length as usize).min(4 * LONGEST_CODE)));
        Some(Vec::from_iter(text.split_whitespace()).join(" ")).filter(|text| !text.is_empty())
    });
    let mut code = text.unwrap_or_else(|| places.program.show(address).to_string());
    if let Some((end, _)) = code.char_indices().nth(LONGEST_CODE) {
        code.replace_range(end.., "…");
    }
    let place = match located {
        Some((_, at)) if at.file == 0 => at.line.to_string(),
        Some((file, at)) => format!("{}:{}", terminal_safe(&file.name), at.line),
        None if address == places.program.end() => "end".to_owned(),
        None => format!("@{address}"),
    };
    let (code, effect) = (terminal_safe(&code).into(), effect(step));
    Caption { step, is_in_cycle: false, address, place, code, effect }
}

pub(super) fn render(places: &Places<'_>, failure: &Counterexample) -> String {
    let mut rows = captions(places.program, &failure.story);
    let (earlier, count) = (failure.story.earlier_steps, rows.len());
    let kind = if failure.is_shortest { "a shortest run" } else { "a run" };
    let mut text = format!("{BOLD}{kind} that fails, with the steps that matter:{BOLD:#}\n\n");
    let hidden = count.saturating_sub(FIRST_ROWS + LAST_ROWS);
    rows.drain(FIRST_ROWS.min(count)..FIRST_ROWS.min(count) + hidden);

    let table = Table::of(&rows);
    text += &table.heading();
    for (index, row) in rows.iter().enumerate() {
        let skipped = [(0, earlier), (FIRST_ROWS, hidden as u64)]
            .into_iter()
            .find(|it| it.0 == index && it.1 > 0);
        if let Some((_, steps)) = skipped {
            _ = writeln!(text, "{FRAME}  ┆ ({}){FRAME:#}", counted_in_groups(steps, "step"));
        }
        let before = index.checked_sub(1).map(|before| &rows[before]);
        if row.is_in_cycle != before.is_some_and(|it| it.is_in_cycle) {
            let words =
                if row.is_in_cycle { "and then, for ever:" } else { "while the others wait:" };
            _ = writeln!(text, "  {BAD}{words}{BAD:#}");
        }
        // One line may take several steps, and is written once.
        let goes_on = before.is_some_and(|it| {
            (it.step.thread, &it.place, &it.code, it.is_in_cycle)
                == (row.step.thread, &row.place, &row.code, row.is_in_cycle)
                && it.step.address != row.step.address
        });
        text += &table.row(row, goes_on);
    }
    text
}

struct Table {
    threads: Vec<i64>,
    place_width: usize,
    column_width: usize,
}

impl Table {
    fn of(rows: &[Caption<'_>]) -> Self {
        let threads = in_column_order(rows.iter().map(|row| row.step.thread));
        let widest = |width: fn(&Caption<'_>) -> usize| rows.iter().map(width).max().unwrap_or(0);
        let place_width = widest(|caption| caption.place.width()).min(4);
        let needed =
            place_width + widest(|caption| caption.code.width() + caption.effect.width()) + 8;
        let column_width = needed.min(WIDTH / threads.len().clamp(1, MOST_COLUMNS));
        Self { threads, place_width, column_width }
    }

    fn is_crowded(&self, column: usize) -> bool {
        self.threads.len() > MOST_COLUMNS && column + 1 >= MOST_COLUMNS
    }

    fn heading(&self) -> String {
        let columns = self.threads.iter().take(MOST_COLUMNS).enumerate();
        let names = columns.map(|(column, &id)| match self.is_crowded(column) {
            true => "others".to_owned(),
            false => format!("{:1$} ", column_name(id), self.column_width - 1),
        });
        format!("  {BOLD}{}{BOLD:#}\n", String::from_iter(names).trim_end())
    }

    fn row(
        &self,
        caption @ Caption { step, place, code, effect, .. }: &Caption<'_>,
        goes_on: bool,
    ) -> String {
        let column = self.threads.iter().position(|&id| id == step.thread).unwrap_or(0);
        let margin = format!("{:1$}", "│", self.column_width).repeat(column.min(MOST_COLUMNS - 1));
        let who = if self.is_crowded(column) {
            format!("{}: ", column_name(step.thread))
        } else {
            String::new()
        };
        let line = format!("{place:>0$} {code}", self.place_width);
        let line = match goes_on {
            true => " ".repeat(line.width()),
            false => format!("{FRAME}{place:>0$}{FRAME:#} {code}", self.place_width),
        };
        let style = if caption.is_bad() { BAD } else { NOTE };
        let effect = if effect.is_empty() {
            String::new()
        } else {
            format!("  {style}→ {effect}{style:#}")
        };
        format!("  {FRAME}{margin}│{FRAME:#} {who}{line}{effect}\n")
    }
}

/// Each of `threads` once, by slot and then by generation.
pub fn in_column_order(threads: impl IntoIterator<Item = i64>) -> Vec<i64> {
    let mut threads = Vec::from_iter(threads);
    threads.sort_unstable_by_key(|&id| (id as u32, id));
    threads.dedup();
    threads
}

/// What a story calls a thread.
pub fn column_name(thread: i64) -> String {
    if thread == 1 { "main".to_owned() } else { format!("thread {thread}") }
}

fn effect(step: &Step) -> String {
    match step.deed {
        Deed::Reads(at, found) => format!("{} is {}", place(at), datum(found)),
        Deed::Writes(at, left) => format!("{} = {}", place(at), datum(left)),
        Deed::Changes(at, found, left) => {
            format!("{} = {}, was {}", place(at), datum(left), datum(found))
        }
        Deed::Spawns(thread) => format!("starts {}", column_name(thread)),
        Deed::Joins(thread) => format!("{} has stopped", column_name(thread)),
        Deed::Peeks(thread, found) => format!("{} from {}", datum(found), column_name(thread)),
        Deed::Removes(thread) => format!("{} is gone", column_name(thread)),
        Deed::Stops => "stops".to_owned(),
        Deed::Sends(to, value) => format!("{} to {}", datum(value), place(to)),
        Deed::Receives(Place::Mailbox(_), value) => format!("gets {}", datum(value)),
        Deed::Receives(from, value) => format!("{} from {}", datum(value), place(from)),
        Deed::Closes(channel) => format!("closes {}", place(channel)),
        Deed::FindsClosed(_) => "finds it closed".to_owned(),
        Deed::GivesUp => "the time is up".to_owned(),
        Deed::Gets(number) => format!("gets {number}"),
        Deed::Prints(Some(number)) => format!("prints {number}"),
        Deed::Waits => "waits".to_owned(),
        Deed::Races(at) => format!("about to use {}", place(at)),
        Deed::Ends => "fails".to_owned(),
        _ => String::new(),
    }
}

fn place(place: Place) -> String {
    match place {
        Place::Global(global) => global.to_string(),
        Place::Cell(object, index) => format!("{}[{index}]", datum(object)),
        Place::Channel(channel) => datum(channel),
        Place::Mailbox(thread) => column_name(thread),
        _ => "somewhere".to_owned(),
    }
}

fn datum(datum: Datum) -> String {
    match datum {
        Datum::Number(number) => number.to_string(),
        Datum::Object(vm_exec::ObjectKind::Channel, number) => format!("channel {number}"),
        Datum::Object(kind, number) => format!("{kind}#{number}"),
        _ => "something".to_owned(),
    }
}
