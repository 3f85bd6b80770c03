//! A message with annotated lines of source.
//!
//! ariadne draws each line with its underlines and arrows, given that line alone. The frame is
//! drawn here: to number a line ariadne needs all those before it, and it shows lines whole.

mod cells;
mod source_text;
mod window;

use std::fmt::Write;

use anstyle::AnsiColor;
use ariadne::{Color, Label, ReportKind, Source};
use vm_bytecode::Position;

use self::cells::Cells;
pub use self::source_text::SourceText;
use self::window::Window;
use crate::styles::{BOLD, FRAME, NOTE};
use crate::terminal_safe;

/// How bad the news is, which decides the colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    /// Red.
    Error,
    /// Yellow.
    Warning,
}

/// A remark on a stretch of a file. The position need not exist in it.
#[derive(Clone, Copy, Debug)]
pub struct Mark<'a> {
    /// The file.
    pub source: &'a SourceText<'a>,
    /// The stretch; its `file` is ignored.
    pub position: Position,
    /// The remark.
    pub message: &'a str,
}

/// `heading: message`, an excerpt with the marks, and notes. Any of its texts may be untrusted.
#[derive(Clone, Copy, Debug)]
pub struct Report<'a> {
    /// The colour of the heading and of the first mark.
    pub tone: Tone,
    /// Such as `error[E010]` or `fault`.
    pub heading: &'a str,
    /// What happened.
    pub message: &'a str,
    /// The places that matter, the main one first. One that cannot be shown is named.
    pub marks: &'a [Mark<'a>],
    /// Closing lines, each with its heading, such as `help`.
    pub notes: &'a [(&'a str, &'a str)],
}

/// One line of the excerpt and the marks on it, by their index.
struct Row {
    window: Window,
    marks: Vec<usize>,
}

impl Report<'_> {
    /// The report as lines of text, with escape sequences for colour.
    pub fn render(&self) -> String {
        let mut out = String::new();
        self.write(&mut out).expect("writing to a string cannot fail");
        out
    }

    fn write(&self, out: &mut String) -> std::fmt::Result {
        let style = match self.tone {
            Tone::Error => AnsiColor::Red.on_default().bold(),
            Tone::Warning => AnsiColor::Yellow.on_default().bold(),
        };
        let (heading, message) = (terminal_safe(self.heading), terminal_safe(self.message));
        writeln!(out, "{style}{heading}{style:#}{BOLD}: {message}{BOLD:#}")?;
        let (rows, unshown) = self.rows();
        let line_of = |row: &Row| self.marks[row.marks[0]].position.line;
        let width = rows.iter().map(|row| line_of(row).to_string().len() + 1).max().unwrap_or(1);
        let margin = |number: &str, edge: &str| format!("{FRAME}{number:>width$} {edge}{FRAME:#}");
        let same_file = |first: &Row, second: &Row| self.same_file(first.marks[0], second.marks[0]);
        for (index, file) in rows.chunk_by(same_file).enumerate() {
            let main = file.iter().flat_map(|row| &row.marks).min().unwrap_or(&0);
            let corner = margin("", if index == 0 { "╭─" } else { "├─" });
            writeln!(out, "{corner} {}", place(&self.marks[*main]))?;
            let mut previous = None;
            for row in file {
                let is_gap = previous.is_some_and(|previous| line_of(row) - previous > 1);
                if is_gap || previous.is_none() {
                    writeln!(out, "{}", margin("", if is_gap { "┆" } else { "│" }))?;
                }
                let mut number = line_of(row).to_string();
                for drawn in self.draw(row) {
                    writeln!(out, "{}{drawn}", margin(&std::mem::take(&mut number), "│"))?;
                }
                previous = Some(line_of(row));
            }
        }
        for mark in unshown.into_iter().map(|index| &self.marks[index]) {
            writeln!(out, "{} {}: {}", margin("", "at"), place(mark), terminal_safe(mark.message))?;
        }
        self.notes.iter().try_for_each(|(heading, note)| {
            let (heading, note) = (terminal_safe(heading), terminal_safe(note));
            writeln!(out, "{} {NOTE}{heading}{NOTE:#}: {note}", margin("", "="))
        })
    }

    fn same_file(&self, first: usize, second: usize) -> bool {
        std::ptr::eq(self.marks[first].source, self.marks[second].source)
    }

    /// The lines to show, in order, and the marks that are on none.
    fn rows(&self) -> (Vec<Row>, Vec<usize>) {
        let (mut rows, mut unshown) = (Vec::<Row>::new(), Vec::new());
        for (index, mark) in self.marks.iter().enumerate() {
            let shows_it = |row: &&mut Row| {
                self.same_file(row.marks[0], index) && row.window.range_of(mark.position).is_some()
            };
            if let Some(row) = rows.iter_mut().find(shows_it) {
                row.marks.push(index);
            } else if let Some(window) = Window::around(mark.source, mark.position) {
                rows.push(Row { window, marks: vec![index] });
            } else {
                unshown.push(index);
            }
        }
        rows.sort_by_cached_key(|row| {
            let file = (0..self.marks.len()).find(|&index| self.same_file(index, row.marks[0]));
            let Position { line, column, .. } = self.marks[row.marks[0]].position;
            (file, line, column)
        });
        (rows, unshown)
    }

    /// What ariadne draws for `row`, without its frame.
    fn draw(&self, row: &Row) -> Vec<String> {
        const ROWS_ABOVE_THE_SOURCE: usize = 3;
        // What ariadne gives unmarked text, which is hard to read on a light background.
        const PALE_GREY: &str = "\x1b[38;5;249m";
        let range_of = |&index: &usize| row.window.range_of(self.marks[index].position);
        let ranges = Vec::from_iter(row.marks.iter().filter_map(range_of));
        let cells = Cells::new(&row.window.text, &ranges);
        let labels = row.marks.iter().zip(&ranges).map(|(&index, range)| {
            let color = match (index, self.tone) {
                (0, Tone::Error) => Color::Red,
                (0, Tone::Warning) => Color::Yellow,
                _ => Color::Blue,
            };
            let label = Label::new(cells.range_of(range)).with_color(color);
            label.with_message(terminal_safe(self.marks[index].message))
        });
        let report = ariadne::Report::build(ReportKind::Error, 0..0).with_labels(labels).finish();
        let mut drawn = Vec::new();
        report.write(Source::from(cells.bases()), &mut drawn).expect("memory takes any write");
        (String::from_utf8_lossy(&drawn).lines().skip(ROWS_ABOVE_THE_SOURCE))
            .filter_map(|line| Some(line.split_once('│')?.1.trim_end().replace(PALE_GREY, "")))
            .enumerate()
            .map(|(index, line)| if index == 0 { cells.restore(&line) } else { line })
            .collect()
    }
}

fn place(mark: &Mark<'_>) -> String {
    let Position { line, column, .. } = mark.position;
    format!("{}:{line}:{column}", terminal_safe(mark.source.name))
}
