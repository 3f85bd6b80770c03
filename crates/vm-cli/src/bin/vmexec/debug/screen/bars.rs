//! The rows above and below the panes.

use ratatui::layout::Size;
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;
use vm_exec::Ending;
use vm_report::reason;

use super::text;
use crate::debug::view::{Debugger, HINTS, Pane, words};

/// How the run stands, and which run it is.
pub(super) fn head(debugger: &mut Debugger<'_>, width: usize) -> Line<'static> {
    let timeline = &mut debugger.timeline;
    let (state, style) = match (timeline.progress(), timeline.outcome()) {
        (Some(progress), _) => (words::progress(progress), Style::new().yellow()),
        (None, Some(outcome)) => {
            (words::ending(&outcome.ending, None).0.to_owned(), tone(&outcome.ending))
        }
        (None, None) => ("paused".to_owned(), Style::new().cyan()),
    };
    let choices = match timeline.choices() {
        0 => String::new(),
        1 => " + 1 choice".to_owned(),
        count => format!(" + {count} choices"),
    };
    let (steps, schedule) =
        (words::grouped(timeline.session().steps()), words::schedule(&timeline.setup().options));
    let facts = format!(" step {steps} · {schedule}{choices} · {}", debugger.title);
    let state = Span::styled(format!(" {state} "), style.bold());
    Line::from_iter([state, Span::from(facts), Span::from(" ".repeat(width))]).reversed()
}

/// The messages and the keys, in as many rows as the screen can spare.
pub(super) fn foot(debugger: &Debugger<'_>, screen: Size) -> Vec<Line<'static>> {
    let (most_messages, most_hints) = match screen.height {
        ..3 => (0, 0),
        3..6 => (1, 0),
        6..12 => (1, 1),
        12..20 => (2, 1),
        _ => (4, 2),
    };
    let mut rows = messages(debugger, screen.width.into());
    if rows.len() > most_messages && most_messages > 0 {
        rows[most_messages - 1].push_span(" …");
    }
    rows.resize(rows.len().max(1).min(most_messages), Line::default());
    rows.extend(hints(debugger, screen.width.into()).into_iter().take(most_hints));
    rows
}

fn tone(ending: &Ending) -> Style {
    if matches!(ending, Ending::Exited(0)) { Style::new().green() } else { Style::new().red() }
}

fn messages(debugger: &Debugger<'_>, width: usize) -> Vec<Line<'static>> {
    if let Some(prompt) = &debugger.prompt {
        let typed = format!("{}{}█", prompt.wording(), prompt.answer);
        let rows = text::wrap_anywhere(&typed, width);
        return Vec::from_iter(rows.last().map(|row| Line::from(row.to_string()).bold()));
    }
    let timeline = &debugger.timeline;
    let ending = timeline.outcome().map(|outcome| {
        (
            words::ending(&outcome.ending, timeline.setup().program.debug.as_ref()).1,
            tone(&outcome.ending).bold(),
        )
    });
    let loss = timeline.ports().failure().map(|(port, error)| {
        (format!("Output to port {port} is being lost: {}.", reason(error)), Style::new().red())
    });
    let message = (!debugger.message.is_empty()).then(|| (debugger.message.clone(), Style::new()));
    let rows = [ending, loss, message].into_iter().flatten().flat_map(|(message, style)| {
        text::wrap_words(message.trim_end(), width)
            .into_iter()
            .map(move |row| Line::styled(row, style))
    });
    rows.collect()
}

fn hints(debugger: &Debugger<'_>, width: usize) -> Vec<Line<'static>> {
    let zoomed = [("Esc", "all panes"), ("↑↓", "scroll")];
    let hints = match debugger.pane {
        _ if debugger.prompt.is_some() => vec![("Enter", "accept"), ("Esc", "cancel")],
        _ if debugger.timeline.is_moving() => vec![("p", "pause"), ("q", "quit")],
        Pane::Source => HINTS.to_vec(),
        Pane::Help => zoomed.to_vec(),
        _ => [&zoomed, HINTS].concat(),
    };
    let mut rows = vec![Line::default()];
    for (key, meaning) in hints {
        let fits = |row: &Line<'_>| row.width() + key.width() + 1 + meaning.width() <= width;
        if !rows.last().is_some_and(fits) {
            rows.push(Line::default());
        }
        if let Some(row) = rows.last_mut() {
            row.extend([key.cyan().bold(), Span::from(format!(" {meaning}  "))]);
        }
    }
    // The foot keeps its height, whichever keys it names.
    rows.push(Line::default());
    rows
}
