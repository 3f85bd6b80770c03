//! `--debug`: a repeatable run on a screen, moved forward and back by keys.
//!
//! [`vm_debug::travel`] moves through the run, [`view`] holds what the user looks at and what keys mean, and
//! [`screen`] draws that. Only this module and [`terminal`] know of a real terminal.

mod file_sink;
mod ports;
mod screen;
mod terminal;
#[cfg(test)]
mod tests;
mod view;

use std::io;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use vm_cli::files::Input;
use vm_cli::signals;
use vm_debug::travel::Timeline;
use vm_report::{Failure, Status, reason};

use self::terminal::{News, Terminal};
use self::view::{Debugger, Farewell};
use crate::reporter::Reporter;

/// While the program runs, keys are answered and the screen is drawn this often.
const SLICE: Duration = Duration::from_millis(40);

/// While it stands still, signals are looked for this often.
const IDLE_WAIT: Duration = Duration::from_millis(100);

/// How long output may take to drain at the end before the user is told.
const DRAIN_GRACE: Duration = Duration::from_millis(500);

pub(crate) fn run(input: &Input, reporter: &Reporter<'_>) -> Result<ExitCode, Failure> {
    let Reporter { program, arguments, console } = reporter;
    let setup = arguments.setup(program);
    // Granting a port may empty a file, so the terminal is the first to have its say.
    let mut terminal = Terminal::open(arguments.common.color)?;
    let ports = ports::grant(ports::standard()?, &arguments.ports, input)?;
    let timeline = Timeline::new(setup, ports).map_err(|error| reporter.refusal(&error))?;
    let mut debugger = Debugger::new(input.base_name(), timeline);
    let farewell = converse(&mut debugger, &mut terminal);
    drop(terminal);

    let (outcome, mut ports) = debugger.timeline.close();
    if signals::is_received() {
        // The process ends by itself if the output stops moving.
        ports.drain(Duration::MAX);
    } else if let Some(port) = ports.drain(DRAIN_GRACE)
        && matches!(farewell, Ok(Farewell::Quit))
    {
        console.print(&format!("waiting for port {port} to take its output; Ctrl-C gives up\n"));
        while ports.drain(IDLE_WAIT).is_some() && !signals::is_received() {}
    }
    let status = match farewell.map_err(|error| terminal::failure(&reason(&error)))? {
        Farewell::Quit => outcome.map_or(ExitCode::SUCCESS, |outcome| reporter.conclude(&outcome)),
        Farewell::Interrupted => Status::Interrupted.into(),
    };
    let loss = ports.failure().and_then(|(port, error)| reporter.port_failure(port, error));
    Ok(loss.unwrap_or(status))
}

fn converse(debugger: &mut Debugger<'_>, terminal: &mut Terminal) -> io::Result<Farewell> {
    loop {
        if debugger.timeline.is_moving() {
            for_a_slice(|is_over| debugger.work(is_over));
        }
        terminal.draw(|frame| screen::draw(frame, debugger))?;
        let was_moving = debugger.timeline.is_moving();
        let mut patience = (!was_moving).then_some(IDLE_WAIT);
        while let Some(news) = terminal.news(patience.take())? {
            match news {
                News::Signal => return Ok(Farewell::Interrupted),
                News::Resize => {}
                News::Key(key) => {
                    if let Some(farewell) = debugger.press(key) {
                        return Ok(farewell);
                    }
                }
            }
            // A move gets its first slice before the next key, so that typing ahead loses no steps.
            if debugger.timeline.is_moving() && !was_moving {
                break;
            }
        }
    }
}

/// Gives `work` a flag that is raised after [`SLICE`]. Unlike the clock, a flag is cheap enough to
/// read after every instruction, any one of which may be slow.
fn for_a_slice(work: impl FnOnce(&AtomicBool)) {
    let is_over = &AtomicBool::new(false);
    thread::scope(|scope| {
        let (_until_done, alarm) = mpsc::channel::<()>();
        let timer = thread::Builder::new().spawn_scoped(scope, move || {
            _ = alarm.recv_timeout(SLICE);
            is_over.store(true, Ordering::Relaxed);
        });
        is_over.fetch_or(timer.is_err(), Ordering::Relaxed);
        work(is_over);
    });
}
