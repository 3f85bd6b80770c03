//! The panes with a thread's stack, calls and mailbox.

use ratatui::style::Stylize;
use ratatui::text::Line;
use vm_bytecode::Address;
use vm_debug::describe;
use vm_exec::ThreadView;

use super::{Contents, Room};
use crate::debug::view::{Debugger, words};

/// Any number fits in this many columns.
pub(super) const NUMBER_WIDTH: usize = 20;

/// Variables are shown for this many calls, since all later ones must be unwound to reach one.
const UNWOUND_CALLS: usize = 1000;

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
    let Debugger { listing, timeline, thread, .. } = debugger;
    let unwound = if room.is_whole { UNWOUND_CALLS.min(list.first + room.height) } else { 0 };
    let frames = timeline.session().frames(*thread, unwound + 1).unwrap_or_default();
    let (session, first) = (&*timeline.session(), list.first);
    let call = |(index, &address): (usize, &Address)| {
        let mut row = listing.place(address);
        let routine =
            listing.routine(address).map(|it| format!(":{}", describe::clipped(&it.name)));
        let name = routine.or_else(|| Some(listing.label(address)?.0));
        row.extend(name.map(|name| format!(" {name}")));
        if room.is_whole {
            row += &format!("  {}", describe::clipped(listing.program.show(address)));
            for variable in frames.get(index + 1).into_iter().flat_map(|frame| &frame.variables) {
                row += &format!("  {}={}", variable.name, describe::value(session, variable.value));
            }
        }
        row
    };
    list.contents("Calls", |view| (first..).zip(&view.calls).map(call).collect())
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
