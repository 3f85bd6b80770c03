//! A failing run as a table, with a column for each thread.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;
use vm_bytecode::{Address, VerifiedProgram};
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

const LONGEST_CODE: usize = 48;

/// A step in words, none of which a terminal would obey.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Caption {
    /// The instruction, or in the standard library the user's own call that led to it.
    pub address: Address,
    /// Its line, with the file unless that is the first; or else its address.
    pub place: String,
    /// Its source text, or else its instruction.
    pub code: String,
    /// What came of it, which may need no words.
    pub effect: String,
}

/// One for each step.
pub fn captions(program: &VerifiedProgram, story: &Story) -> Vec<Caption> {
    let places = Places::new(program);
    let sources = places.sources();
    story.steps.iter().map(|step| caption(&places, &sources, step)).collect()
}

fn caption(places: &Places<'_>, sources: &[SourceText<'_>], step: &Step) -> Caption {
    let mut outwards = [step.address].into_iter().chain(step.calls.iter().copied());
    let address = outwards.find(|&it| !places.is_in_library(it)).unwrap_or(step.address);
    let located = places.program.debug.as_ref().and_then(|debug| debug.locate(address));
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
    Caption { address, place, code: terminal_safe(&code).into(), effect: effect(step) }
}

pub(super) fn render(places: &Places<'_>, failure: &Counterexample) -> String {
    let Story { steps, earlier_steps, cycle, .. } = &failure.story;
    let count = counted_in_groups(steps.len() as u64 + earlier_steps, "step");
    let kind = if failure.is_shortest { "a shortest run" } else { "a run" };
    let mut text = format!(
        "{BOLD}{kind} that fails, in the {count} that matter{}:{BOLD:#}\n\n",
        if steps.len() == 1 { "s" } else { "" }
    );

    let hidden = FIRST_ROWS..steps.len().saturating_sub(LAST_ROWS).max(FIRST_ROWS);
    let sources = places.sources();
    let shown = steps.iter().enumerate().filter(|(index, _)| !hidden.contains(index));
    let rows =
        Vec::from_iter(shown.map(|(index, step)| (index, step, caption(places, &sources, step))));
    let table = Table::of(&rows);
    text += &table.heading();
    let mut previous: Option<(usize, &Step, &Caption)> = None;
    for (index, step, caption) in &rows {
        let skipped = previous.map_or(*earlier_steps, |(before, ..)| (index - before - 1) as u64);
        if skipped > 0 {
            _ = writeln!(text, "{FRAME}  ┆ ({}){FRAME:#}", counted_in_groups(skipped, "step"));
        }
        let after = previous.map_or(0, |(before, ..)| before + 1);
        if let Some(cycle) = cycle {
            for (boundary, words) in
                [(cycle.start, "and then, for ever:"), (cycle.end, "while the others wait:")]
            {
                if (after..=*index).contains(&boundary) {
                    _ = writeln!(text, "{NOTE}  {words}{NOTE:#}");
                }
            }
        }
        // The steps of one call of the library have one line between them.
        let goes_on = previous.is_some_and(|(_, before, its)| {
            (before.thread, its.address) == (step.thread, caption.address)
                && caption.address != step.address
        });
        text += &table.row(step, caption, goes_on);
        previous = Some((*index, step, caption));
    }
    text
}

struct Table {
    /// In order of their first steps.
    threads: Vec<i64>,
    place_width: usize,
    column_width: usize,
}

impl Table {
    fn of(rows: &[(usize, &Step, Caption)]) -> Self {
        let mut threads = Vec::new();
        for (_, step, _) in rows {
            if !threads.contains(&step.thread) {
                threads.push(step.thread);
            }
        }
        threads.sort_unstable_by_key(|&id| (id as u32, id));
        let widest =
            |width: fn(&Caption) -> usize| rows.iter().map(|row| width(&row.2)).max().unwrap_or(0);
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
            false => format!("{:1$} ", name(id), self.column_width - 1),
        });
        format!("  {BOLD}{}{BOLD:#}\n", String::from_iter(names).trim_end())
    }

    fn row(
        &self,
        step: &Step,
        Caption { place, code, effect, .. }: &Caption,
        goes_on: bool,
    ) -> String {
        let column = self.threads.iter().position(|&id| id == step.thread).unwrap_or(0);
        let margin = format!("{:1$}", "│", self.column_width).repeat(column.min(MOST_COLUMNS - 1));
        let who = if self.is_crowded(column) {
            format!("{}: ", name(step.thread))
        } else {
            String::new()
        };
        let line = format!("{place:>0$} {code}", self.place_width);
        let line = match goes_on {
            true => " ".repeat(line.width()),
            false => format!("{FRAME}{place:>0$}{FRAME:#} {code}", self.place_width),
        };
        let style =
            if matches!(step.deed, Deed::Ends | Deed::Races(_) | Deed::Waits) { BAD } else { NOTE };
        let effect = if effect.is_empty() {
            String::new()
        } else {
            format!("  {style}→ {effect}{style:#}")
        };
        format!("  {FRAME}{margin}│{FRAME:#} {who}{line}{effect}\n")
    }
}

fn name(thread: i64) -> String {
    if thread == 1 { "main".to_owned() } else { format!("thread {thread}") }
}

fn effect(step: &Step) -> String {
    match step.deed {
        Deed::Reads(at, found) => format!("{} is {}", place(at), datum(found)),
        Deed::Writes(at, left) => format!("{} = {}", place(at), datum(left)),
        Deed::Changes(at, found, left) => {
            format!("{} = {}, was {}", place(at), datum(left), datum(found))
        }
        Deed::Spawns(thread) => format!("starts {}", name(thread)),
        Deed::Joins(thread) => format!("{} has stopped", name(thread)),
        Deed::Peeks(thread, found) => format!("{} from {}", datum(found), name(thread)),
        Deed::Removes(thread) => format!("{} is gone", name(thread)),
        Deed::Stops => "stops".to_owned(),
        Deed::Sends(to, value) => format!("{} to {}", datum(value), place(to)),
        Deed::Receives(Place::Mailbox(_), value) => format!("gets {}", datum(value)),
        Deed::Receives(from, value) => format!("{} from {}", datum(value), place(from)),
        Deed::Closes(channel) => format!("closes {}", place(channel)),
        Deed::FindsClosed => "finds it closed".to_owned(),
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
        Place::Mailbox(thread) => name(thread),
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
