//! A question at the foot of the screen, and the answer so far.

use ratatui::crossterm::event::KeyCode;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Question {
    Global,
    /// Or a global.
    Variable,
    Thread,
    Place,
}

pub(crate) struct Prompt {
    pub(super) question: Question,
    pub(crate) answer: String,
}

pub(super) enum Reply {
    Unfinished,
    Given,
    Withheld,
}

impl Prompt {
    pub(super) fn new(question: Question) -> Self {
        Self { question, answer: String::new() }
    }

    pub(crate) fn wording(&self) -> &'static str {
        match self.question {
            Question::Global => "Watch or stop watching which global (0 to 7)? g",
            Question::Variable => "Watch or stop watching which variable, or global (0 to 7)? ",
            Question::Thread => "Look at the thread with id: ",
            Question::Place => "Go to LINE, LABEL, FILE, FILE:LINE or @ADDRESS: ",
        }
    }

    pub(super) fn press(&mut self, key: KeyCode) -> Reply {
        match (key, self.question) {
            (KeyCode::Esc, _) => return Reply::Withheld,
            (KeyCode::Enter, _) if self.answer.trim().is_empty() => return Reply::Withheld,
            (KeyCode::Enter, _) => return Reply::Given,
            (KeyCode::Backspace, _) => _ = self.answer.pop(),
            (KeyCode::Char('g' | 'G'), Question::Global) => {}
            (KeyCode::Char(digit), Question::Global) => {
                self.answer.push(digit);
                return Reply::Given;
            }
            (KeyCode::Char(digit @ '0'..='9'), Question::Variable) if self.answer.is_empty() => {
                self.answer.push(digit);
                return Reply::Given;
            }
            (KeyCode::Char(character), _) => self.answer.push(character),
            _ => {}
        }
        Reply::Unfinished
    }
}
