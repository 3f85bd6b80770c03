//! The pane with a thread's variables or registers, and with the globals.

use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};
use vm_bytecode::{Global, Reg};
use vm_debug::describe;
use vm_exec::{Frame, Session};

use super::values::NUMBER_WIDTH;
use super::{Contents, Room, text};
use crate::debug::view::{Debugger, Scope};

/// How many columns a variable's name gets at most, beside the other panes and zoomed.
const NAME_WIDTHS: [usize; 2] = [10, 24];

/// Stands for the value of a variable that nothing will read.
const NO_VALUE: &str = "-";

struct Cell {
    /// With its mark, if it is watched.
    name: Span<'static>,
    value: Option<i64>,
    has_changed: bool,
}

impl Cell {
    fn new(name: String, is_watched: bool, value: Option<i64>, has_changed: bool) -> Self {
        let name = if is_watched { format!("{name}●").red() } else { format!("{name} ").dim() };
        Self { name, value, has_changed }
    }

    fn text(&self, session: &Session<'_>) -> String {
        self.value.map_or(NO_VALUE.to_owned(), |value| describe::value(session, value))
    }

    fn spans(&self, session: &Session<'_>, width: usize) -> [Span<'static>; 3] {
        let style = if self.has_changed { Style::new().yellow().bold() } else { Style::new() };
        let value = text::column(&self.text(session), width);
        [self.name.clone(), Span::styled(value, style), " ".into()]
    }
}

pub(super) fn contents(debugger: &mut Debugger<'_>, room: Room) -> Contents {
    let scope = debugger.scope().filter(|_| !debugger.prefers_code);
    let variables = scope.as_ref().map(|scope| variables(debugger, scope, room));
    let (registers, globals) = registers(debugger);
    let title = match scope {
        Some(scope) => {
            let routine = describe::clipped(&scope.routine.name);
            format!("Variables of {} in :{routine}", debugger.thread)
        }
        None => format!("Registers of {}, globals", debugger.thread),
    };
    if !room.is_whole {
        let session = debugger.timeline.session();
        let rows = side_by_side(session, variables.unwrap_or(registers), &globals, room.width);
        return Contents { title, rows };
    }
    let all = Vec::from_iter(variables.into_iter().flatten().chain(registers).chain(globals));
    let first = room.first_row(debugger, all.len());
    let session = &*debugger.timeline.session();
    let name_width = all.iter().map(|cell| cell.name.width()).max().unwrap_or(0);
    let rows = all[first..].iter().take(room.height).map(|cell| {
        let detail = cell.value.map(|value| describe::detail(session, value).dim());
        let [name, value, gap] = cell.spans(session, NUMBER_WIDTH);
        let padding = " ".repeat(name_width - name.width()).into();
        Line::from_iter([name, padding, value, gap].into_iter().chain(detail))
    });
    Contents { title, rows: rows.collect() }
}

/// The local ones and the global ones.
fn registers(debugger: &mut Debugger<'_>) -> (Vec<Cell>, Vec<Cell>) {
    let Debugger { timeline, earlier, thread, .. } = debugger;
    let earlier = earlier.as_ref().filter(|_| !timeline.is_moving());
    let values = timeline.session().thread(*thread, 0..0).map(|view| view.registers);
    let locals = Reg::ALL.into_iter().zip(values.unwrap_or_default()).map(|(name, value)| {
        let earlier = earlier.filter(|earlier| earlier.thread == *thread);
        let has_changed = earlier.is_some_and(|earlier| earlier.registers[name.index()] != value);
        Cell::new(name.to_string(), false, Some(value), has_changed)
    });
    let globals = Global::ALL.into_iter().zip(timeline.session().globals()).map(|(name, value)| {
        let has_changed = earlier.is_some_and(|earlier| earlier.globals[name.index()] != value);
        let is_watched = timeline.stops.watches.contains(&name);
        Cell::new(name.to_string(), is_watched, Some(value), has_changed)
    });
    (locals.collect(), globals.collect())
}

fn variables(debugger: &Debugger<'_>, scope: &Scope<'_>, room: Room) -> Vec<Cell> {
    let Debugger { timeline, earlier, .. } = debugger;
    let earlier = earlier.as_ref().and_then(|earlier| earlier.scope.as_ref());
    let earlier = earlier.filter(|it| !timeline.is_moving() && it.watch(0) == scope.watch(0));
    let listed = scope.routine.variables.iter().take(Frame::MOST_VARIABLES);
    let names = Vec::from_iter(listed.map(|it| describe::clipped(it.name.escape_default())));
    let longest = names.iter().map(String::len).max().unwrap_or(0);
    let width = longest.min(NAME_WIDTHS[usize::from(room.is_whole)]);
    let cells = names.iter().enumerate().map(|(index, name)| {
        let value = scope.value(index);
        let has_changed = value.is_some() && earlier.is_some_and(|it| it.value(index) != value);
        let is_watched = timeline.stops.variables.contains(&scope.watch(index));
        Cell::new(text::column(name, width), is_watched, value, has_changed)
    });
    cells.collect()
}

/// The two columns share the room as they need it.
fn side_by_side(
    session: &Session<'_>,
    mut locals: Vec<Cell>,
    globals: &[Cell],
    width: usize,
) -> Vec<Line<'static>> {
    let mut rest = String::new();
    if locals.len() > globals.len() {
        locals.sort_by_key(|cell| cell.value.is_none());
        rest = format!("+{}", locals.drain(globals.len() - 1..).len());
    }
    let need = |column: &[Cell]| column.iter().map(|it| it.text(session).len()).max().unwrap_or(0);
    let name_width = |column: &[Cell]| column.first().map_or(0, |cell| cell.name.width());
    let both = width.saturating_sub(name_width(&locals) + name_width(globals) + 1);
    let spare = both.saturating_sub(need(globals));
    let left = need(&locals).clamp(spare.min(both / 2), spare.max(both / 2));
    let rows = globals.iter().enumerate().map(|(index, global)| {
        let mut row = match locals.get(index) {
            Some(local) => Line::from_iter(local.spans(session, left)),
            None => Line::from(text::column(&rest, name_width(&locals) + left + 1).dim()),
        };
        row.extend(global.spans(session, both - left));
        row
    });
    rows.collect()
}
