//! The pane with the threads, and what each waits for.

use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};
use vm_debug::describe;
use vm_exec::{Ending, ThreadView, Waiting};

use super::{Contents, Room, text};
use crate::debug::view::{Debugger, words};

pub(super) fn contents(debugger: &mut Debugger<'_>, room: Room) -> Contents {
    let shown = room.rows_around(debugger.thread_index(), debugger.threads.len());
    let Debugger { timeline, listing, threads, thread, last_thread, .. } = debugger;
    let has_faulted =
        timeline.outcome().is_some_and(|outcome| matches!(outcome.ending, Ending::Fault(_)));
    let session = timeline.session();
    let next = session.next_thread();
    let state = |view: &ThreadView| match &view.waiting {
        _ if *last_thread == Some(view.id) && has_faulted => {
            ("faulted".to_owned(), Style::new().red())
        }
        _ if *last_thread == Some(view.id) => ("ended the run".to_owned(), Style::new()),
        None => ("stopped".to_owned(), Style::new().dim()),
        Some(Waiting::Nothing) if next == Some(view.id) => {
            ("runs next".to_owned(), Style::new().green())
        }
        Some(waiting) => (describe::activity(waiting), Style::new()),
    };
    let views = Vec::from_iter(threads[shown].iter().filter_map(|&id| session.thread(id, 0..0)));
    let id_width = views.iter().map(|view| view.id.to_string().len()).max().unwrap_or(0);
    let state_width = views.iter().map(|view| state(view).0.len()).max().unwrap_or(0);
    let state_width = state_width.min(room.width.saturating_sub(id_width + 3));

    let rows = views.iter().map(|view| {
        let (state, style) = state(view);
        let mut place = format!("at {}", listing.place(view.address));
        if room.is_whole {
            let label = listing.label(view.address).map(|(label, _)| format!(" under {label}"));
            place = format!("{place}{}, priority {}", label.unwrap_or_default(), view.priority);
        }
        let is_viewed = view.id == *thread;
        let row = Line::from_iter([
            if is_viewed { "▶ ".yellow() } else { "  ".into() },
            Span::from(format!("{:>id_width$} ", view.id)),
            Span::styled(text::column(&state, state_width), style),
            Span::from(format!(" {place}")).dim(),
        ]);
        if is_viewed { row.bold() } else { row }
    });
    Contents { title: format!("Threads ({})", words::grouped(threads.len())), rows: rows.collect() }
}
