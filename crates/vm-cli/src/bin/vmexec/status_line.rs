//! A line on the terminal that is drawn over and over while long work goes on.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use ratatui::crossterm::terminal;
use vm_cli::Stream;

const REDRAW_INTERVAL: Duration = Duration::from_millis(100);

/// For a terminal that does not tell.
const USUAL_COLUMNS: u16 = 80;

/// It draws nothing unless standard error is a terminal.
pub(crate) struct StatusLine {
    start: Instant,
    /// There is none for a hidden line.
    line: Option<Mutex<Line>>,
}

#[derive(Default)]
struct Line {
    /// From the start.
    next_draw: Duration,
    columns: usize,
}

impl StatusLine {
    pub(crate) fn new() -> Self {
        let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        let line = (io::stderr().is_terminal() && !is_dumb).then(Mutex::default);
        Self { start: Instant::now(), line }
    }

    /// If it is time to, shows what `describe` makes of the time so far and the columns at hand.
    pub(crate) fn draw(&self, describe: impl FnOnce(Duration, usize) -> String) {
        let Some(mut line) = self.line.as_ref().and_then(Mutex::try_lock) else { return };
        let elapsed = self.start.elapsed();
        if elapsed < line.next_draw {
            return;
        }
        line.next_draw = elapsed + REDRAW_INTERVAL;
        let columns = terminal::window_size().ok().map(|size| size.columns);
        // Writing in the last column would wrap on some terminals.
        line.columns = usize::from(columns.filter(|&count| count > 0).unwrap_or(USUAL_COLUMNS)) - 1;
        line.show(&describe(elapsed, line.columns));
    }

    pub(crate) fn clear(&self) {
        self.line.iter().for_each(|line| line.lock().show(""));
    }
}

impl Line {
    /// Spaces wipe out what was there, so that no escape sequence is needed.
    fn show(&self, text: &str) {
        let columns = self.columns;
        _ = Stream::new(io::stderr()).write_all(format!("\r{text:columns$.columns$}\r").as_bytes());
    }
}
