//! `--verify`: every run that the program can make, and a verdict on them.

use std::ffi::OsString;
use std::io;
use std::process::ExitCode;

use vm_cli::files::{Input, Output};
use vm_cli::{Stream, signals};
use vm_exec::verify::{Obstacle, Verdict};
use vm_exec::{Host, Interrupt};
use vm_report::verification::{self, Subject};
use vm_report::{Failure, terminal_safe};

use crate::host;
use crate::reporter::Reporter;
use crate::status_line::StatusLine;
use crate::values::Access;

/// The flags that are about the search, and whether each has a value.
const NOT_FOR_REPLAY: [(&str, bool); 6] = [
    ("--verify", false),
    ("--endless", false),
    ("--json", false),
    ("--max-states", true),
    ("--timeout", true),
    ("--fuel", true),
];

pub(crate) fn run(host: Host, input: &Input, reporter: &Reporter<'_>) -> Result<ExitCode, Failure> {
    let Reporter { program, arguments, console } = *reporter;
    let mut host = host.input(0, Stream::new(io::stdin()));
    for (port, file) in host::open_for_reading(&arguments.ports, input)? {
        host = host.input(port, file);
    }
    for grant in arguments.ports.iter().filter(|grant| grant.access == Access::Write) {
        host = host.output(grant.port, io::sink());
    }
    let host = host.interrupt(&Interrupt::on_flag(signals::catch()));

    let (options, scope, line) = (&arguments.options(), arguments.scope(), StatusLine::new());
    let found =
        vm_exec::verify(program, &arguments.integers(), options, host, &scope, |&progress| {
            line.draw(|time, _| {
                format!("verifying: {}, {}s", verification::progress(progress), time.as_secs())
            });
        });
    line.clear();
    let found = found.map_err(|error| reporter.refusal(&error))?;

    let subject = Subject { program, options, interrupter: signals::name() };
    if arguments.json {
        Output::Stdout
            .write(|sink| sink.write_all(verification::json(subject, &found).as_bytes()))?;
    }
    match &found.verdict {
        Verdict::Incomplete { obstacle: Obstacle::PortFailed { port, error }, .. } => {
            reporter.port_failure(*port, error);
        }
        _ if arguments.json => {}
        _ => console.print(&verification::render(subject, &found, |schedule| {
            replay_command(std::env::args_os().skip(1), schedule)
        })),
    }
    Ok(verification::status(&found.verdict).into())
}

/// The user's own command, made to replay `schedule` in the debugger.
fn replay_command(words: impl Iterator<Item = OsString>, schedule: &str) -> String {
    let mut words = words.map(|word| word.to_string_lossy().into_owned()).peekable();
    let mut kept = vec!["vmexec".to_owned()];
    while let Some(word) = words.next_if(|word| word != "--") {
        let (flag, value) =
            word.split_once('=').map_or((&*word, None), |(flag, value)| (flag, Some(value)));
        match NOT_FOR_REPLAY.iter().find(|(known, _)| *known == flag) {
            Some((_, true)) if value.is_none() => _ = words.next(),
            Some(_) => {}
            None => kept.push(word),
        }
    }
    kept.extend(["--debug", "--schedule", schedule].map(String::from).into_iter().chain(words));
    Vec::from_iter(kept.iter().map(|word| quoted(word))).join(" ")
}

fn quoted(word: &str) -> String {
    let is_plain = |it: char| it.is_alphanumeric() || "_-+=.,:/@%".contains(it);
    match !word.is_empty() && word.chars().all(is_plain) {
        true => word.to_owned(),
        false => format!("'{}'", terminal_safe(word).replace('\'', r"'\''")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_replay_keeps_all_that_makes_the_run() {
        let given =
            ["--verify", "it's.vm", "-D", "N=2", "--timeout", "5", "--fuel=9", "--", "--json"];
        assert_eq!(
            replay_command(given.into_iter().map(OsString::from), "run-a1-0"),
            r"vmexec 'it'\''s.vm' -D N=2 --debug --schedule run-a1-0 -- --json"
        );
    }
}
