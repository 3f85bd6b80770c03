//! The keys, and what the screen says of them.

use ratatui::crossterm::event::KeyCode;
use vm_debug::travel::{Direction, Stride};

use super::Pane;
use super::prompt::Question;

#[derive(Clone, Copy)]
pub(super) enum Command {
    Move(Direction, Stride),
    Pause,
    Rewind,
    ForgetChoices,
    RunNext,
    NextThread(isize),
    ToggleBreakpoint,
    ClearStops,
    Watch,
    Ask(Question),
    Scroll(isize),
    Page(isize),
    NextFile(isize),
    Recentre,
    ToggleCode,
    Show(Pane),
    Escape,
    Quit,
}

/// For the foot of the screen, the most needed first.
pub(crate) const HINTS: &[(&str, &str)] = &[
    ("?", "help"),
    ("q", "quit"),
    ("s", "step"),
    ("n", "over"),
    ("c", "continue"),
    ("p", "pause"),
    ("←", "step back"),
    ("→", "any thread"),
    ("b", "breakpoint"),
    ("w", "watch"),
    ("Tab", "thread"),
    ("x", "run it next"),
    ("C", "continue back"),
    ("1-7", "zoom"),
    ("f", "out"),
    ("i", "instruction"),
    ("r", "restart"),
    ("g", "go to"),
    ("d", "disassembly"),
];

pub(crate) const HELP: &[(&str, &str)] = &[
    ("→ ←", "One instruction forward or back, of whichever thread"),
    ("s S", "Step this thread by a line. A capital letter goes back"),
    ("n N", "The same, over calls"),
    ("i I", "The same, by an instruction"),
    ("f F", "The same, out of the present call"),
    ("c C", "Continue to a breakpoint, a watch, the end or the start"),
    ("p Space", "Pause. So do Esc and Ctrl-C"),
    ("b B", "Set or clear a breakpoint; clear all breakpoints and watches"),
    ("w", "Watch a variable or a global, or stop watching it"),
    ("Tab t", "Look at the next thread (Shift-Tab: previous); at one by its id"),
    ("x", "Have this thread run next. Replays remember it"),
    ("r R", "Restart; restart and forget what x chose"),
    ("↑ ↓", "Move the cursor or scroll. So do j, k, PgUp, PgDn, Home and End"),
    ("g .", "Go to a line, label or file; back to this thread's place"),
    ("[ ]", "The previous or next source file"),
    ("d", "Switch between source and disassembly"),
    ("1-7", "Zoom in on the pane with that number; Esc leaves it"),
    ("? q", "Show these keys; quit"),
];

pub(super) fn command(key: KeyCode) -> Option<Command> {
    Some(match key {
        KeyCode::Right => Command::Move(Direction::Forward, Stride::Tick),
        KeyCode::Left => Command::Move(Direction::Back, Stride::Tick),
        KeyCode::Char('p' | ' ') => Command::Pause,
        KeyCode::Char('r') => Command::Rewind,
        KeyCode::Char('R') => Command::ForgetChoices,
        KeyCode::Char('x') => Command::RunNext,
        KeyCode::Tab => Command::NextThread(1),
        KeyCode::BackTab => Command::NextThread(-1),
        KeyCode::Char('b') => Command::ToggleBreakpoint,
        KeyCode::Char('B') => Command::ClearStops,
        KeyCode::Char('w') => Command::Watch,
        KeyCode::Char('t') => Command::Ask(Question::Thread),
        KeyCode::Char('g') => Command::Ask(Question::Place),
        KeyCode::Up | KeyCode::Char('k') => Command::Scroll(-1),
        KeyCode::Down | KeyCode::Char('j') => Command::Scroll(1),
        KeyCode::Home => Command::Scroll(-isize::MAX),
        KeyCode::End => Command::Scroll(isize::MAX),
        KeyCode::PageUp => Command::Page(-1),
        KeyCode::PageDown => Command::Page(1),
        KeyCode::Char('[') => Command::NextFile(-1),
        KeyCode::Char(']') => Command::NextFile(1),
        KeyCode::Char('.') => Command::Recentre,
        KeyCode::Char('d') => Command::ToggleCode,
        KeyCode::Char(digit @ '1'..='7') => Command::Show(Pane::ALL[digit as usize - '1' as usize]),
        KeyCode::Char('?' | 'h') | KeyCode::F(1) => Command::Show(Pane::Help),
        KeyCode::Esc => Command::Escape,
        KeyCode::Char('q') => Command::Quit,
        KeyCode::Char(letter) if letter.is_uppercase() => {
            Command::Move(Direction::Back, stride(letter)?)
        }
        KeyCode::Char(letter) => Command::Move(Direction::Forward, stride(letter)?),
        _ => return None,
    })
}

fn stride(letter: char) -> Option<Stride> {
    Some(match letter.to_ascii_lowercase() {
        'i' => Stride::Instruction,
        's' => Stride::Line,
        'n' => Stride::Over,
        'f' => Stride::Out,
        'c' => Stride::Continue,
        _ => return None,
    })
}
