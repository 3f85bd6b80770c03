//! The pane with the source text or the disassembly.

use std::collections::BTreeSet;

use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};
use vm_bytecode::{Address, Position};
use vm_debug::describe;
use vm_debug::listing::{Listing, Sheet};

use super::{Contents, Room, text};
use crate::debug::view::Debugger;

/// The places of this many threads are marked, besides that of the one looked at.
const MARKED_THREADS: usize = 1000;

/// Where a line's start must go, this many characters stay before the instruction.
const LEAD: usize = 8;

pub(super) fn contents(debugger: &mut Debugger<'_>, room: Room) -> Contents {
    let Debugger { timeline, listing, cursor, thread, threads, .. } = debugger;
    let (sheet, len) = (cursor.sheet, listing.len(cursor.sheet));
    let index_of = |address: Address| listing.index_on(sheet, address);
    let breakpoints =
        BTreeSet::from_iter(timeline.stops.breakpoints.iter().copied().filter_map(index_of));
    let session = timeline.session();
    let others = threads.iter().take(MARKED_THREADS).filter_map(|&id| session.thread(id, 0..0));
    let others = BTreeSet::from_iter(
        others.filter(|view| view.waiting.is_some()).filter_map(|view| index_of(view.address)),
    );
    let own = session.thread(*thread, 0..0).map(|view| view.address);

    let digits = len.to_string().len();
    let width = room.width.saturating_sub(digits + 3);
    let rows = room.rows_around(cursor.index, len).map(|index| {
        let here = own.filter(|&address| index_of(address) == Some(index));
        let (number, body) = match sheet {
            Sheet::Code => {
                (index.to_string(), instruction(listing, index as Address, here.is_some(), width))
            }
            Sheet::Text(file) => match listing.lines(file).get(index) {
                Some(line) => (
                    (index + 1).to_string(),
                    source_line(line, here.and_then(|here| listing.position(here)), width),
                ),
                None => (String::new(), end_of_program()),
            },
        };
        let breakpoint = if breakpoints.contains(&index) { "●" } else { " " };
        let arrow = match here {
            Some(_) => "▶".yellow().bold(),
            None if others.contains(&index) => "▷".yellow(),
            None => " ".into(),
        };
        let number = Span::from(format!("{number:>digits$}"));
        let number = if index == cursor.index { number.reversed() } else { number.dim() };
        Line::from_iter([breakpoint.red(), number, arrow, " ".into()].into_iter().chain(body))
    });
    let title = match sheet {
        Sheet::Code => "Disassembly".to_owned(),
        Sheet::Text(file) if listing.files.len() == 1 => {
            describe::clipped(listing.short_name(file))
        }
        Sheet::Text(file) => {
            format!(
                "{} ({} of {})",
                describe::clipped(listing.short_name(file)),
                file + 1,
                listing.files.len()
            )
        }
    };
    Contents { title, rows: rows.collect() }
}

fn highlight() -> Style {
    Style::new().yellow().bold()
}

fn end_of_program() -> Vec<Span<'static>> {
    vec!["(end of the program)".dim()]
}

/// A line may hold several instructions, so the one at `position` is marked and kept in view.
fn source_line(line: &str, position: Option<Position>, width: usize) -> Vec<Span<'static>> {
    // Enough to fill the row, and for a few characters without width.
    let most = 2 * width + 2;
    let Some(position) = position else {
        return vec![text::harmless(line.chars().take(most), 0).into()];
    };
    let (start, length) = (position.column.saturating_sub(1) as usize, position.length as usize);
    let is_in_view = start + length.min(width / 2) < width;
    let skipped = if is_in_view { 0 } else { start.saturating_sub(LEAD) };
    let mut rest = line.chars().skip(skipped);
    let mut row = Line::from(if skipped > 0 { "…" } else { "" });
    for (count, style) in
        [(start - skipped, Style::new()), (length, highlight().underlined()), (most, Style::new())]
    {
        let part = text::harmless(rest.by_ref().take(count.min(most)), row.width());
        row.push_span(Span::styled(part, style));
    }
    row.spans
}

fn instruction(
    listing: &Listing<'_>,
    address: Address,
    is_here: bool,
    width: usize,
) -> Vec<Span<'static>> {
    if address == listing.program.end() {
        return end_of_program();
    }
    let mut row = Line::default();
    if let Some((label, _)) = listing.label(address).filter(|&(_, labelled)| labelled == address) {
        row.push_span((label + " ").cyan());
    }
    let style = if is_here { highlight() } else { Style::new() };
    row.push_span(Span::styled(describe::clipped(listing.program.show(address)), style));
    if listing.position(address).is_some() {
        let place = Span::from(listing.place(address)).dim();
        let gap = width.min(64).saturating_sub(row.width() + place.width()).max(1);
        row.extend([" ".repeat(gap).into(), place]);
    }
    row.spans
}
