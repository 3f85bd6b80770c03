//! The report of a profile: a table each of lines, routines, labels and activities.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::time::Duration;

use vm_bytecode::{Address, VerifiedProgram};
use vm_exec::{Scheduler, Timing};

use super::time::{FEWEST_SAMPLES, idle_time, milliseconds, name_of, percent, working_time};
use crate::styles::BOLD;
use crate::wording::{counted, shortened};
use crate::{SourceText, terminal_safe};

const SHOWN_LINES: usize = 15;
const SHOWN_LABELS: usize = 10;
const SHOWN_ROUTINES: usize = 15;

/// Enough of a line to fill a quote, after any sensible indentation.
const READ_CHARACTERS: usize = 1000;

/// A run that only waits should say so, though it has no shares.
const NOTABLE_IDLENESS: Duration = Duration::from_millis(20);

/// The instructions of one line, routine or label.
struct Spot {
    /// The first that ran.
    address: Address,
    count: u64,
    time: Duration,
}

struct Profile<'a> {
    program: &'a VerifiedProgram,
    /// By address.
    counts: &'a [u64],
    total: u64,
    timing: Option<&'a Timing>,
    /// The time that shares are of.
    work: Duration,
}

/// The lines, routines and labels that took longest, given the `counts` by address that `scheduler`
/// made. Without enough `timing`, those that ran most.
pub fn render(
    program: &VerifiedProgram,
    counts: &[u64],
    timing: Option<&Timing>,
    scheduler: Scheduler,
) -> String {
    let usable = timing.filter(|timing| timing.samples >= FEWEST_SAMPLES);
    let work = usable.map(working_time).unwrap_or_default();
    let profile = Profile { program, counts, total: counts.iter().sum(), timing: usable, work };
    let about = if scheduler == Scheduler::Steal { "about " } else { "" };
    let total = counted(profile.total as usize, "instruction");
    let time = match (usable, timing) {
        (Some(timing), _) => {
            format!("{} of work in {} samples", milliseconds(work), timing.samples)
        }
        (None, Some(timing)) => match idle_time(timing) {
            idle if idle < NOTABLE_IDLENESS => "too little work to time".into(),
            idle => format!("too little work to time, and {} idle", milliseconds(idle)),
        },
        (None, None) => "no OS thread to spare for timing".into(),
    };
    let tables =
        [profile.lines(), profile.routines(), profile.labels(), profile.activities()].concat();
    format!("{BOLD}profile: {about}{total}, {time}{BOLD:#}\n{tables}")
}

impl Profile<'_> {
    fn lines(&self) -> String {
        let debug = self.program.debug.as_ref();
        let locate = |address| debug?.locate(address);
        let files = debug.iter().flat_map(|debug| &debug.files);
        let sources =
            Vec::from_iter(files.map(|file| SourceText::new(&file.name, file.text.as_deref())));
        let spots =
            self.spots(|address| locate(address).map(|(_, at)| (at.file, at.line)).ok_or(address));
        let title = if debug.is_some() { "line" } else { "address" };
        self.table(title, &spots, SHOWN_LINES, |address| {
            let instruction = self.program.show(address).to_string();
            let Some((file, at)) = locate(address) else {
                let is_end = address == self.program.end();
                return (if is_end { "the end".into() } else { address.to_string() }, instruction);
            };
            let line = sources[at.file as usize].line_from(at.line, 1);
            let line = line.map(|line| String::from_iter(line.take(READ_CHARACTERS)));
            let text = line.map_or(instruction, |line| line.trim().replace('\t', " "));
            (format!("{}:{}", file.name, at.line), text)
        })
    }

    fn routines(&self) -> String {
        let Some(debug) = self.program.debug.as_ref().filter(|debug| !debug.routines.is_empty())
        else {
            return String::new();
        };
        let spots = self.spots(|address| debug.routine_at(address).map(|routine| routine.start));
        self.table("routine", &spots, SHOWN_ROUTINES, |address| {
            match debug.routine_at(address).zip(debug.locate(address)) {
                Some((routine, (file, _))) => (format!(":{}", routine.name), file.name.clone()),
                None => ("(outside routines)".to_owned(), String::new()),
            }
        })
    }

    fn labels(&self) -> String {
        let Some(debug) = self.program.debug.as_ref().filter(|debug| !debug.labels.is_empty())
        else {
            return String::new();
        };
        let spots = self.spots(|address| debug.label_before(address).map(|label| label.address));
        self.table("label", &spots, SHOWN_LABELS, |address| {
            let name = debug.label_before(address).map(|label| format!(":{}", label.name));
            let routine = debug.routine_at(address).map(|routine| format!("in :{}", routine.name));
            (name.unwrap_or("(before any label)".to_owned()), routine.unwrap_or_default())
        })
    }

    fn activities(&self) -> String {
        let Some(timing) = self.timing else { return String::new() };
        let row = |name: &str, time: Duration, is_work: bool| {
            let share = if is_work { self.share_of_work(time) } else { String::new() };
            format!("{:>20}{share:8}  {name}\n", milliseconds(time))
        };
        let mut activities = timing.activities.clone();
        activities.sort_by_key(|&(activity, time)| (!activity.is_work(), Reverse(time)));
        let rows = activities.iter().map(|&(it, time)| row(name_of(it), time, it.is_work()));
        format!(
            "\n{BOLD}            duration    time  activity{BOLD:#}\n{}{}",
            row("running instructions", timing.instructions.iter().sum(), true),
            String::from_iter(rows),
        )
    }

    /// Sums up the addresses that have the same key. The hottest come first.
    fn spots<K: Ord>(&self, key: impl Fn(Address) -> K) -> Vec<Spot> {
        let mut spots = BTreeMap::new();
        let times = self.timing.map_or(&[][..], |timing| &timing.instructions);
        for (address, &count) in (0..).zip(self.counts) {
            let time = times.get(address as usize).copied().unwrap_or_default();
            if count > 0 || !time.is_zero() {
                let empty = Spot { address, count: 0, time: Duration::ZERO };
                let spot = spots.entry(key(address)).or_insert(empty);
                (spot.count, spot.time) = (spot.count + count, spot.time + time);
            }
        }
        let mut spots = Vec::from_iter(spots.into_values());
        spots.sort_by_key(|spot| (Reverse((spot.time, spot.count)), spot.address));
        spots
    }

    /// The column of time, if there is one.
    fn share_of_work(&self, time: Duration) -> String {
        self.timing.map_or(String::new(), |_| format!("  {:5.1}%", percent(time, self.work)))
    }

    /// `describe` gives the name of a spot, and its text.
    fn table(
        &self,
        title: &str,
        spots: &[Spot],
        most: usize,
        describe: impl Fn(Address) -> (String, String),
    ) -> String {
        let safe = |text: &str| terminal_safe(&shortened(text)).into_owned();
        let (shown, others) = spots.split_at(spots.len().min(most));
        let mut rows = Vec::from_iter(shown.iter().map(|spot| {
            let (name, text) = describe(spot.address);
            (spot.count, spot.time, safe(&name), safe(&text))
        }));
        let width = rows.iter().map(|(_, _, name, _)| name.chars().count()).max().unwrap_or(0);
        if !others.is_empty() {
            let count = others.iter().map(|spot| spot.count).sum();
            let time = others.iter().map(|spot| spot.time).sum();
            rows.push((count, time, format!("({} more)", others.len()), String::new()));
        }
        let time = if self.timing.is_some() { "    time" } else { "" };
        let mut table = format!("\n{BOLD} share         count{time}  {title}{BOLD:#}\n");
        for (count, time, name, text) in rows {
            let share = 100.0 * count as f64 / self.total.max(1) as f64;
            let time = self.share_of_work(time);
            table += format!("{share:5.1}%  {count:12}{time}  {name:width$}  {text}").trim_end();
            table.push('\n');
        }
        table
    }
}
