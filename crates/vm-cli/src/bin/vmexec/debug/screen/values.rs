//! The panes with a thread's registers, stacks and mailbox, and with the globals.

use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};
use vm_bytecode::{Address, Global, Reg};
use vm_debug::describe;
use vm_exec::ThreadView;

use super::{Contents, Room, text};
use crate::debug::view::{Debugger, words};

/// Any number fits in this many columns.
const NUMBER_WIDTH: usize = 20;

struct Register {
    /// With its mark, if it is watched.
    name: Span<'static>,
    value: i64,
    has_changed: bool,
}

pub(super) fn registers(debugger: &mut Debugger<'_>, room: Room) -> Contents {
    let Debugger { timeline, earlier, thread, .. } = debugger;
    let earlier = earlier.as_ref().filter(|_| !timeline.is_moving());
    let values = timeline.session().thread(*thread, 0..0).map(|view| view.registers);
    let locals = Reg::ALL.into_iter().zip(values.unwrap_or_default()).map(|(name, value)| {
        let earlier = earlier.filter(|earlier| earlier.thread == *thread);
        let has_changed = earlier.is_some_and(|earlier| earlier.registers[name.index()] != value);
        Register { name: format!("{name} ").dim(), value, has_changed }
    });
    let globals = Global::ALL.into_iter().zip(timeline.session().globals()).map(|(name, value)| {
        let has_changed = earlier.is_some_and(|earlier| earlier.globals[name.index()] != value);
        let is_watched = timeline.stops.watches.contains(&name);
        let name = if is_watched { format!("{name}●").red() } else { format!("{name} ").dim() };
        Register { name, value, has_changed }
    });
    let all = Vec::from_iter(locals.chain(globals));

    let first = room.first_row(debugger, all.len());
    let session = &*debugger.timeline.session();
    let cell = |register: &Register, width: usize| {
        let style = if register.has_changed { Style::new().yellow().bold() } else { Style::new() };
        let value = text::column(&describe::value(session, register.value), width);
        [register.name.clone(), Span::styled(value, style), " ".into()]
    };
    let rows = if room.is_whole {
        Vec::from_iter(all[first..].iter().map(|register| {
            let detail = describe::detail(session, register.value).dim();
            Line::from_iter(cell(register, NUMBER_WIDTH).into_iter().chain([detail]))
        }))
    } else {
        // The two columns share the room as they need it.
        let (locals, globals) = all.split_at(Reg::ALL.len());
        let need = |column: &[Register]| {
            column
                .iter()
                .map(|register| describe::value(session, register.value).len())
                .max()
                .unwrap_or(0)
        };
        let both = room.width.saturating_sub(7);
        let spare = both.saturating_sub(need(globals));
        let left = need(locals).clamp(spare.min(both / 2), spare.max(both / 2));
        Vec::from_iter(locals.iter().zip(globals).map(|(local, global)| {
            Line::from_iter(cell(local, left).into_iter().chain(cell(global, both - left)))
        }))
    };
    Contents { title: format!("Registers of {}, globals", debugger.thread), rows }
}

pub(super) fn stack(debugger: &mut Debugger<'_>, room: Room) -> Contents {
    let list = List::of(debugger, room, |view| view.stack_depth);
    list.contents("Stack", |view| {
        Vec::from_iter(view.stack.iter().map(|&item| value(debugger, room, item)))
    })
}

pub(super) fn mailbox(debugger: &mut Debugger<'_>, room: Room) -> Contents {
    let list = List::of(debugger, room, |view| view.messages);
    list.contents("Mailbox", |view| {
        Vec::from_iter(view.mailbox.iter().map(|&item| value(debugger, room, item)))
    })
}

pub(super) fn calls(debugger: &mut Debugger<'_>, room: Room) -> Contents {
    let list = List::of(debugger, room, |view| view.call_depth);
    let listing = &debugger.listing;
    let call = |&address: &Address| {
        let mut row = listing.place(address);
        row.extend(listing.label(address).map(|(label, _)| format!(" {label}")));
        if room.is_whole {
            row += &format!("  {}", describe::clipped(listing.program.show(address)));
        }
        row
    };
    list.contents("Calls", |view| view.calls.iter().map(call).collect())
}

fn value(debugger: &mut Debugger<'_>, room: Room, value: i64) -> String {
    let session = debugger.timeline.session();
    match describe::value(session, value) {
        brief if room.is_whole => {
            format!("{brief:NUMBER_WIDTH$} {}", describe::detail(session, value))
        }
        brief => brief,
    }
}

/// The part of one of a thread's lists that is in view.
struct List {
    view: Option<ThreadView>,
    first: usize,
    len: usize,
    room: Room,
}

impl List {
    fn of(debugger: &mut Debugger<'_>, room: Room, len: fn(&ThreadView) -> usize) -> Self {
        let thread = debugger.thread;
        let len = debugger.timeline.session().thread(thread, 0..0).as_ref().map_or(0, len);
        let first = room.first_row(debugger, len);
        let view = debugger.timeline.session().thread(thread, first..first + room.height);
        Self { view, first, len, room }
    }

    fn contents(self, name: &str, items: impl FnOnce(&ThreadView) -> Vec<String>) -> Contents {
        let items = self.view.as_ref().map(items).unwrap_or_default();
        let hidden = self.len - items.len();
        let digits = self.len.to_string().len();
        let mut rows = Vec::from_iter((self.first..).zip(items).map(|(index, item)| {
            let index =
                if self.room.is_whole { format!("{index:>digits$}  ") } else { String::new() };
            Line::from_iter([index.dim(), item.into()])
        }));
        if self.room.is_whole {
            return Contents { title: format!("{name} ({})", words::grouped(self.len)), rows };
        }
        if let [_, .., last] = &mut rows[..]
            && hidden > 0
        {
            *last = Line::from(format!("+{}", words::grouped(hidden + 1))).dim();
        }
        Contents { title: name.to_owned(), rows }
    }
}
