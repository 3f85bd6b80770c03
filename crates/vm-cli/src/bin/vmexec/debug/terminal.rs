//! Taking the terminal over, hearing from it, and giving it back whatever happens.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;
use std::{env, panic, thread};

use clap::ColorChoice;
use ratatui::Frame;
use ratatui::backend::CrosstermBackend;
use ratatui::crossterm::event::{self, Event, KeyEvent};
use ratatui::crossterm::terminal::{self, Clear, ClearType};
use ratatui::crossterm::terminal::{EnterAlternateScreen, LeaveAlternateScreen};
use ratatui::crossterm::{cursor, execute, style};
use ratatui::style::{Color, Style};
use vm_cli::{Stream, is_colored, signals};
use vm_report::{Failure, Status, reason};

type Screen = Box<dyn Write>;

pub(super) struct Terminal {
    /// Dropping it would print, and so panic, if the terminal has hung up.
    canvas: ManuallyDrop<ratatui::Terminal<CrosstermBackend<BufWriter<Screen>>>>,
    has_color: bool,
    events: Receiver<io::Result<Event>>,
    is_restored: Arc<AtomicBool>,
}

pub(super) enum News {
    Key(KeyEvent),
    Resize,
    Signal,
}

impl Terminal {
    pub(super) fn open(color: ColorChoice) -> Result<Self, Failure> {
        let problem = match stream() {
            None => "both standard output and standard error are redirected",
            Some(_) if env::var_os("TERM").is_some_and(|name| name == "dumb") => "TERM is `dumb`",
            Some(stream) => {
                return Self::take_over(stream, color).map_err(|error| failure(&reason(&error)));
            }
        };
        Err(Failure::new(Status::Usage, format!("`--debug` needs a terminal, but {problem}"))
            .help("without one, `--seed N` repeats a run and `--dump-registers` shows its end"))
    }

    fn take_over(stream: Screen, color: ColorChoice) -> io::Result<Self> {
        let has_color = match io::stderr() {
            errors if errors.is_terminal() => is_colored(&errors, color),
            _ => is_colored(&io::stdout(), color),
        };
        // The backend's own way of leaving colours out loses bold and reverse too.
        style::force_color_output(true);
        let canvas = ratatui::Terminal::new(CrosstermBackend::new(BufWriter::new(stream)))?;
        let (sender, events) = mpsc::channel();
        let mut this = Self {
            canvas: ManuallyDrop::new(canvas),
            has_color,
            events,
            is_restored: Arc::default(),
        };
        this.prepare_for_trouble();
        terminal::enable_raw_mode()?;
        execute!(this.canvas.backend_mut(), EnterAlternateScreen, Clear(ClearType::All))?;
        // Reading from a terminal that has hung up may never return, so it gets a thread.
        thread::Builder::new().spawn(move || while sender.send(event::read()).is_ok() {})?;
        Ok(this)
    }

    fn prepare_for_trouble(&self) {
        signals::catch();
        signals::catch_quit();
        // A panic's message must come after the screen has gone, or it goes with it.
        let (report, is_restored) = (panic::take_hook(), self.is_restored.clone());
        let owner = thread::current().id();
        panic::set_hook(Box::new(move |panic| {
            if thread::current().id() == owner {
                restore(&is_restored);
            }
            report(panic);
        }));
    }

    pub(super) fn draw(&mut self, draw: impl FnOnce(&mut Frame<'_>)) -> io::Result<()> {
        let drawn = self.canvas.draw(|frame| {
            draw(frame);
            if !self.has_color {
                let area = frame.area();
                frame.buffer_mut().set_style(area, Style::new().fg(Color::Reset).bg(Color::Reset));
            }
        });
        drawn.map(drop)
    }

    /// What has happened. With `poll` this waits until something does, looking for signals that
    /// often.
    pub(super) fn news(&self, poll: Option<Duration>) -> io::Result<Option<News>> {
        loop {
            if signals::is_received() {
                return Ok(Some(News::Signal));
            }
            match self.events.recv_timeout(poll.unwrap_or_default()) {
                Ok(event) => match event? {
                    Event::Key(key) if !key.is_release() => return Ok(Some(News::Key(key))),
                    Event::Resize(..) => return Ok(Some(News::Resize)),
                    _ => {}
                },
                Err(RecvTimeoutError::Timeout) if poll.is_none() => return Ok(None),
                Err(RecvTimeoutError::Timeout) if stream().is_some() => {}
                Err(_) => return Err(io::Error::other("it has hung up")),
            }
        }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore(&self.is_restored);
    }
}

pub(super) fn failure(reason: &str) -> Failure {
    Failure::new(Status::File, format!("`--debug` cannot use the terminal: {reason}"))
}

/// Whichever of the two standard streams leads to a terminal.
fn stream() -> Option<Screen> {
    match (io::stderr(), io::stdout()) {
        (errors, _) if errors.is_terminal() => Some(Box::new(Stream::new(errors))),
        (_, output) if output.is_terminal() => Some(Box::new(Stream::new(output))),
        _ => None,
    }
}

fn restore(is_restored: &AtomicBool) {
    // If the terminal has gone, there is nothing to restore.
    if !is_restored.load(Ordering::SeqCst) {
        _ = terminal::disable_raw_mode();
        _ = stream().map(|mut stream| execute!(stream, LeaveAlternateScreen, cursor::Show));
        is_restored.store(true, Ordering::SeqCst);
    }
}
