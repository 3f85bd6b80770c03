//! A line on the terminal that tells how far exploring has come. The workers draw it as they go.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use ratatui::crossterm::terminal;
use vm_cli::Stream;
use vm_report::counted;

const REDRAW_INTERVAL: Duration = Duration::from_millis(100);

/// For a terminal that does not tell.
const USUAL_COLUMNS: u16 = 80;

/// It draws nothing unless standard error is a terminal.
pub(super) struct ProgressBar {
    seeds: usize,
    done: AtomicUsize,
    start: Instant,
    /// There is none for a hidden bar.
    line: Option<Mutex<Line>>,
}

#[derive(Default)]
struct Line {
    /// From the start.
    next_draw: Duration,
    columns: usize,
}

impl ProgressBar {
    pub(super) fn new(seeds: usize) -> Self {
        let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        let line = (io::stderr().is_terminal() && !is_dumb).then(Mutex::default);
        let bar = Self { seeds, done: AtomicUsize::new(0), start: Instant::now(), line };
        bar.draw(String::new);
        bar
    }

    pub(super) fn count_seed(&self, outcomes: usize) {
        self.done.fetch_add(1, Ordering::Relaxed);
        self.draw(|| if outcomes == 0 { String::new() } else { counted(outcomes, "outcome") });
    }

    pub(super) fn show_waiting(&self) {
        self.draw(|| "the program waits for input".to_owned());
    }

    pub(super) fn clear(&self) {
        self.line.iter().for_each(|line| line.lock().show(""));
    }

    fn draw(&self, remark: impl FnOnce() -> String) {
        let Some(mut line) = self.line.as_ref().and_then(Mutex::try_lock) else { return };
        let elapsed = self.start.elapsed();
        if elapsed < line.next_draw {
            return;
        }
        line.next_draw = elapsed + REDRAW_INTERVAL;
        let columns = terminal::window_size().ok().map(|size| size.columns);
        // Writing in the last column would wrap on some terminals.
        line.columns = usize::from(columns.filter(|&count| count > 0).unwrap_or(USUAL_COLUMNS)) - 1;
        let text = describe(
            self.done.load(Ordering::Relaxed),
            self.seeds,
            elapsed,
            &remark(),
            line.columns,
        );
        line.show(&text);
    }
}

impl Line {
    /// Spaces wipe out what was there, so that no escape sequence is needed.
    fn show(&self, text: &str) {
        let columns = self.columns;
        _ = Stream::new(io::stderr()).write_all(format!("\r{text:columns$.columns$}\r").as_bytes());
    }
}

fn describe(done: usize, seeds: usize, elapsed: Duration, remark: &str, columns: usize) -> String {
    let share = done as f64 / seeds as f64;
    let left = match (elapsed.as_secs_f64() * (1.0 - share) / share) as u64 {
        _ if done == 0 => String::new(),
        seconds @ ..120 => format!(", {seconds}s left"),
        seconds @ ..7200 => format!(", {}m left", seconds / 60),
        seconds => format!(", {}h left", seconds / 3600),
    };
    let figures = format!("{done}/{seeds} seeds{left}  {remark}");
    let width = columns.saturating_sub("exploring  ".len() + figures.len());
    format!("exploring {:░<width$} {figures}", "█".repeat((share * width as f64) as usize))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bar_takes_the_room_that_the_figures_leave() {
        let at = |done, columns| describe(done, 8, Duration::from_secs(50), "2 outcomes", columns);
        assert_eq!(at(0, 36), "exploring ░░░░ 0/8 seeds  2 outcomes");
        assert_eq!(at(2, 45), "exploring █░░░ 2/8 seeds, 2m left  2 outcomes");
        assert_eq!(at(4, 0), "exploring  4/8 seeds, 50s left  2 outcomes");
    }
}
