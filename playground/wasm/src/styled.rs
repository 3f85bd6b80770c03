//! A report's colours, as data.

use anstream::adapter::WinconBytes;
use anstyle::{AnsiColor, Color, Effects, Style};
use serde::Serialize;
use tsify::Tsify;

#[derive(Serialize, Tsify)]
pub(crate) struct Report(Vec<Span>);

#[derive(Serialize, Tsify)]
struct Span {
    text: String,
    tone: Tone,
}

#[derive(Serialize, Tsify)]
#[serde(rename_all = "lowercase")]
enum Tone {
    Plain,
    Strong,
    Faint,
    Bad,
    Good,
    Warning,
    Note,
}

impl Report {
    /// `text` is as `vm-report` writes it for a terminal.
    pub(crate) fn of(text: &str) -> Self {
        let span = |(style, text)| Span { text, tone: tone(style) };
        Self(WinconBytes::new().extract_next(text.as_bytes()).map(span).collect())
    }
}

fn tone(style: Style) -> Tone {
    match style.get_fg_color() {
        Some(Color::Ansi(color)) => match color.bright(false) {
            AnsiColor::Red => Tone::Bad,
            AnsiColor::Green => Tone::Good,
            AnsiColor::Yellow => Tone::Warning,
            _ => Tone::Note,
        },
        Some(_) => Tone::Faint,
        None if style.get_effects().contains(Effects::DIMMED) => Tone::Faint,
        None if style.get_effects().contains(Effects::BOLD) => Tone::Strong,
        None => Tone::Plain,
    }
}
