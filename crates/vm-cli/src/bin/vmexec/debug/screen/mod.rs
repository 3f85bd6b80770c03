//! Drawing. Each pane asks only for the rows that it has room for, so the size of the program and
//! of its state does not matter.

mod bars;
mod output;
mod registers;
mod source;
mod text;
mod threads;
mod values;

use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Borders};

use super::view::{Debugger, HELP, Pane};

/// A smaller screen shows one pane at a time.
const LEAST_WIDTH: u16 = 64;
const LEAST_HEIGHT: u16 = 20;

/// What a pane has to fill.
#[derive(Clone, Copy)]
struct Room {
    width: usize,
    height: usize,
    /// Whether the pane has the screen to itself.
    is_whole: bool,
}

struct Contents {
    title: String,
    rows: Vec<Line<'static>>,
}

pub(super) fn draw(frame: &mut Frame<'_>, debugger: &mut Debugger<'_>) {
    let area = frame.area();
    let foot = bars::foot(debugger, area.as_size());
    let [head_area, body, foot_area] =
        Layout::vertical([Length(1), Fill(1), Length(foot.len() as u16)]).areas(area);
    text::draw(frame, head_area, vec![bars::head(debugger, area.width.into())]);
    text::draw(frame, foot_area, foot);

    if debugger.pane != Pane::Source || area.width < LEAST_WIDTH || area.height < LEAST_HEIGHT {
        return draw_pane(frame, body, debugger, debugger.pane, true);
    }
    // Sizes follow the whole screen, so that the panes stay put as the foot grows.
    let side_width = (area.width / 20 * 9).clamp(32, 60);
    let [upper, lower] = Layout::vertical([Length(area.height / 4 * 3 - 2), Fill(1)]).areas(body);
    let beside = Layout::horizontal([Fill(1), Length(side_width)]).spacing(1);
    let ([source, side], [lists, output]) = (beside.areas(upper), beside.areas(lower));
    let [threads, registers] = Layout::vertical([Fill(1), Length(9)]).areas(side);
    let [stack, calls, mailbox] = Layout::horizontal([Fill(1); 3]).spacing(1).areas(lists);
    let areas = [source, threads, registers, stack, calls, mailbox, output];
    for (pane, area) in Pane::ALL.into_iter().zip(areas) {
        draw_pane(frame, area, debugger, pane, false);
    }
}

fn draw_pane(
    frame: &mut Frame<'_>,
    area: Rect,
    debugger: &mut Debugger<'_>,
    pane: Pane,
    is_whole: bool,
) {
    let block = Block::new().borders(Borders::TOP).dim();
    // In the least of room, a row of the contents is worth more than the title.
    let inner = if area.height < 3 && is_whole { area } else { block.inner(area) };
    let room = Room { width: inner.width.into(), height: inner.height.into(), is_whole };
    if pane == debugger.pane {
        debugger.page = room.height.max(1);
    }
    let Contents { title, rows } = match pane {
        Pane::Source => source::contents(debugger, room),
        Pane::Threads => threads::contents(debugger, room),
        Pane::Registers => registers::contents(debugger, room),
        Pane::Stack => values::stack(debugger, room),
        Pane::Calls => values::calls(debugger, room),
        Pane::Mailbox => values::mailbox(debugger, room),
        Pane::Output => output::contents(debugger, room),
        Pane::Help => help(debugger, room),
    };
    if inner != area {
        let top = Rect { height: 1, ..area };
        let number = Pane::ALL.iter().position(|&other| other == pane);
        let number = number.map_or(String::new(), |index| format!("{} ", index + 1));
        frame.render_widget(block, top);
        let title = Line::from_iter([number.cyan(), (title + " ").bold().not_dim()]);
        text::draw(frame, top, vec![title]);
    }
    text::draw(frame, inner, rows);
}

fn help(debugger: &mut Debugger<'_>, room: Room) -> Contents {
    const KEYS_WIDTH: usize = 9;
    let rows = HELP.iter().flat_map(|(keys, meaning)| {
        let lines = text::wrap_words(meaning, room.width.saturating_sub(KEYS_WIDTH));
        let keys = [*keys].into_iter().chain(std::iter::repeat(""));
        keys.zip(lines).map(|(keys, line)| {
            Line::from_iter([format!("{keys:KEYS_WIDTH$}").cyan().bold(), Span::from(line)])
        })
    });
    let mut rows = Vec::from_iter(rows);
    let title = if rows.len() > room.height { "Keys (↓ for more)" } else { "Keys" };
    rows.drain(..room.first_row(debugger, rows.len()));
    Contents { title: title.to_owned(), rows }
}

impl Room {
    /// The first of `len` rows to show. Only a pane that has the whole screen scrolls.
    fn first_row(self, debugger: &mut Debugger<'_>, len: usize) -> usize {
        if !self.is_whole {
            return 0;
        }
        debugger.scroll = debugger.scroll.min(len.saturating_sub(self.height));
        debugger.scroll
    }

    /// The rows to show of `len`, with `middle` as near to the middle as may be.
    fn rows_around(self, middle: usize, len: usize) -> std::ops::Range<usize> {
        let first = middle.saturating_sub(self.height / 2).min(len.saturating_sub(self.height));
        first..len.min(first + self.height)
    }
}
