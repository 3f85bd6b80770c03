//! A line on the terminal that tells how far exploring has come. The workers draw it as they go.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use vm_report::counted;

use crate::status_line::StatusLine;

pub(super) struct ProgressBar {
    seeds: usize,
    done: AtomicUsize,
    line: StatusLine,
}

impl ProgressBar {
    pub(super) fn new(seeds: usize) -> Self {
        let bar = Self { seeds, done: AtomicUsize::new(0), line: StatusLine::new() };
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
        self.line.clear();
    }

    fn draw(&self, remark: impl FnOnce() -> String) {
        let done = self.done.load(Ordering::Relaxed);
        self.line.draw(|elapsed, columns| describe(done, self.seeds, elapsed, &remark(), columns));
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
