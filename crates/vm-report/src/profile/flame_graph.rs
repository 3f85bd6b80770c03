//! Call stacks by time, as an SVG with no script and no links.

use std::time::Duration;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};
use vm_bytecode::VerifiedProgram;
use vm_exec::Timing;

use super::call_tree::CallTree;
use super::callees::{Callee, Callees};
use super::time::{FEWEST_SAMPLES, milliseconds, percent};
use crate::wording::{counted, shortened};
use crate::{Report, Tone, terminal_safe};

// In pixels.
const WIDTH: f64 = 1200.0;
const MARGIN: f64 = 10.0;
const HEADING: f64 = 36.0;
const ROW: f64 = 20.0;
const PADDING: f64 = 4.0;
const CHARACTER: f64 = 7.3;
const NARROWEST_BOX: f64 = 0.5;

/// A call, and where it is drawn.
struct Bar {
    /// Nothing for the whole run.
    callee: Option<Callee>,
    time: Duration,
    left: f64,
    width: f64,
    depth: usize,
}

/// The picture of a run of `program`, which the user knows as `name`.
pub fn flame_graph(program: &VerifiedProgram, name: &str, timing: Option<&Timing>) -> String {
    let callees = Callees::new(program);
    let tree = timing.map(|timing| CallTree::of(timing, &callees)).unwrap_or_default();
    let bars = lay_out(&tree);
    let rows = bars.iter().map(|bar| bar.depth + 1).max().unwrap_or(0);
    let height = HEADING + rows as f64 * ROW + MARGIN;
    let samples = counted(timing.map_or(0, |timing| timing.samples as usize), "sample");
    let heading =
        escaped(&format!("{}: {} of work, in {samples}", harmless(name), milliseconds(tree.time)));
    let bars = String::from_iter(bars.iter().map(|bar| {
        let top = height - MARGIN - (bar.depth + 1) as f64 * ROW;
        draw(bar, top, tree.time, &callees)
    }));
    format!(
        r##"<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="monospace" font-size="12">
<style>g:hover rect {{ stroke: #000 }}</style>
<rect width="{WIDTH}" height="{height}" fill="#fff"/>
<text x="{MARGIN}" y="22" font-size="14" font-weight="bold">{heading}</text>
{bars}</svg>
"##
    )
}

/// Why the picture says little, or else nothing.
pub fn flame_graph_warning(timing: Option<&Timing>) -> String {
    let reason = match timing {
        None => "the system had no OS thread to spare for the sampler".to_owned(),
        Some(timing) if timing.samples < FEWEST_SAMPLES => {
            format!("the run's work gave only {}", counted(timing.samples as usize, "sample"))
        }
        Some(_) => return String::new(),
    };
    let message = &format!("the flame graph says little: {reason}");
    Report { tone: Tone::Warning, heading: "warning", message, marks: &[], notes: &[] }.render()
}

fn lay_out(tree: &CallTree) -> Vec<Bar> {
    let (mut bars, mut pending) = (Vec::new(), vec![(None, tree, MARGIN, 0)]);
    let width_of = |part: &CallTree| percent(part.time, tree.time) / 100.0 * (WIDTH - 2.0 * MARGIN);
    while let Some((callee, part, mut left, depth)) = pending.pop() {
        let width = width_of(part);
        if width < NARROWEST_BOX {
            continue;
        }
        bars.push(Bar { callee, time: part.time, left, width, depth });
        for (&callee, branch) in &part.branches {
            pending.push((Some(callee), branch, left, depth + 1));
            left += width_of(branch);
        }
    }
    bars
}

fn draw(bar: &Bar, top: f64, total: Duration, callees: &Callees<'_>) -> String {
    let Bar { callee, time, left, width, .. } = *bar;
    let name = harmless(&callee.map_or("all".into(), |callee| callees.name(callee)));
    let share = format!("{:.1}%", percent(time, total));
    let line = callee.and_then(|callee| callees.line(callee)).map(|line| harmless(&line));
    let line = line.filter(|line| *line != name).map(|line| format!(", at {line}"));
    let tip = format!("{name} {share}, {}{}", milliseconds(time), line.unwrap_or_default());

    let columns = ((width - 2.0 * PADDING) / CHARACTER) as usize;
    let with_share = format!("{name} {share}");
    let caption = if with_share.width() <= columns { with_share } else { fitted(&name, columns) };
    let (tip, caption, fill) = (escaped(&tip), escaped(&caption), colour(callee, &name));
    let (height, x, y) = (ROW - 1.0, left + PADDING, top + 14.0);
    // A gap between neighbours, which must not swallow a thin one.
    let width = width - (width / 4.0).min(1.0);
    format!(
        r#"<g><title>{tip}</title><rect x="{left:.2}" y="{top}" width="{width:.2}" height="{height}" fill="{fill}"/><text x="{x:.2}" y="{y}">{caption}</text></g>
"#
    )
}

/// Warm for the program's own code, and the same wherever a name recurs.
fn colour(callee: Option<Callee>, name: &str) -> &'static str {
    const WARM: [&str; 7] =
        ["#f6b26b", "#f4a08a", "#f9d071", "#f2925c", "#fbc4a0", "#eebb4d", "#f7dfa0"];
    match callee {
        None | Some(Callee::Unknown) => "#dcdcdc",
        Some(Callee::Activity(_)) => "#a9c7e8",
        Some(_) => {
            WARM[name.bytes().fold(0, |sum, byte| (sum * 3 + usize::from(byte)) % WARM.len())]
        }
    }
}

/// As much of `name` as fits, if that is enough to be of use.
fn fitted(name: &str, columns: usize) -> String {
    if name.width() <= columns {
        return name.to_owned();
    }
    if columns < 3 {
        return String::new();
    }
    let mut used = 0;
    let fits = |character: &char| {
        used += character.width().unwrap_or(0);
        used < columns
    };
    name.chars().take_while(fits).chain(['…']).collect()
}

fn harmless(name: &str) -> String {
    terminal_safe(&shortened(name)).into_owned()
}

/// For the text of an element. Control characters must be gone already.
fn escaped(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    // XML has no way to write these two.
    text.replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}")
}
