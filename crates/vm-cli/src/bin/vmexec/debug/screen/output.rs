//! The pane with the end of what the program wrote to ports 1 and 2.

use ratatui::text::Line;

use super::{Contents, Room, text};
use crate::debug::view::Debugger;

pub(super) fn contents(debugger: &mut Debugger<'_>, room: Room) -> Contents {
    let scroll = if room.is_whole { debugger.scroll } else { 0 };
    let output = String::from_utf8_lossy(debugger.timeline.output()).into_owned();
    let lines = output.lines().rev();
    let latest_first =
        lines.flat_map(|line| text::wrap_anywhere(line, room.width).into_iter().rev());
    let latest_first = Vec::from_iter(latest_first.take(scroll.saturating_add(room.height)));
    let skipped = room.first_row(debugger, latest_first.len());
    let rows = latest_first[skipped..].iter().rev().map(|&row| Line::from(row.to_owned()));
    Contents { title: "Output".to_owned(), rows: rows.collect() }
}
