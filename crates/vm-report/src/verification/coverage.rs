//! What a proof covers: the outputs, and the code that no run reaches.

use std::collections::BTreeMap;

use vm_bytecode::Address;
use vm_exec::verify::{Outputs, Proof};

use crate::places::Places;
use crate::styles::NOTE;
use crate::{counted, terminal_safe};

const SHOWN_OUTPUTS: usize = 24;
const SHOWN_BYTES: usize = 72;
const SHOWN_RANGES: usize = 24;

pub(super) fn render(places: &Places<'_>, proof: &Proof) -> String {
    let outputs = match &proof.outputs {
        Outputs::Listed(all) if all.is_empty() => "none, since no run ends".to_owned(),
        Outputs::Listed(all) if all.iter().all(Vec::is_empty) => {
            "nothing, in every run that ends".to_owned()
        }
        Outputs::Listed(all) => list(all),
        Outputs::TooMany => format!("more than {} different ones", Outputs::MOST),
        _ => "not listed, since they show a handle or a thread id".to_owned(),
    };
    let unreached = unreached(places, &proof.unreached);
    let note = |heading: &str, text: &str| format!("{NOTE}{heading}{NOTE:#}: {text}\n");
    let coverage = match unreached.is_empty() {
        true => note("reached", "all of the program"),
        false => String::from_iter(unreached.iter().map(|row| note("not reached", row))),
    };
    note("output", &outputs) + &coverage
}

fn list(all: &[Vec<u8>]) -> String {
    if let [only] = all {
        return format!("always {}", quoted(only, 0));
    }
    let (first, last) = (&all[0], &all[all.len() - 1]);
    let common = first.iter().zip(last).take_while(|(one, other)| one == other).count();
    let mut shown = Vec::from_iter(all);
    // So that 9 comes before 10.
    shown.sort_by_key(|output| output.len());
    let rows = shown.iter().take(SHOWN_OUTPUTS).map(|it| format!("\n  {}", quoted(it, common)));
    let rest =
        all.len().checked_sub(SHOWN_OUTPUTS + 1).map(|it| format!("\n  and {} more", it + 1));
    counted(all.len(), "different one") + &String::from_iter(rows.chain(rest))
}

/// If it is long, only what lies round the offset `focus`.
fn quoted(output: &[u8], focus: usize) -> String {
    let start = focus.saturating_sub(SHOWN_BYTES / 4).min(output.len().saturating_sub(SHOWN_BYTES));
    let end = output.len().min(start + SHOWN_BYTES);
    let cut = |is_cut: bool| if is_cut { "…" } else { "" };
    let text = String::from_iter(output[start..end].utf8_chunks().map(|chunk| {
        format!("{}{}", chunk.valid().escape_debug(), chunk.invalid().escape_ascii())
    }));
    format!("{}\"{}\"{}", cut(start > 0), terminal_safe(&text), cut(end < output.len()))
}

/// A row for each file but the library's. A line counts as reached if any of its code is.
fn unreached(places: &Places<'_>, addresses: &[Address]) -> Vec<String> {
    let Some(debug) = &places.program.debug else {
        let all = (0..places.program.end()).map(|it| (it, addresses.binary_search(&it).is_ok()));
        return Vec::from_iter(ranges("address", "addresses", all));
    };
    let mut files = BTreeMap::<u32, BTreeMap<u32, bool>>::new();
    for (address, position) in (0..).zip(&debug.positions).filter(|it| !places.is_in_library(it.0))
    {
        let is_unreached =
            files.entry(position.file).or_default().entry(position.line).or_insert(true);
        *is_unreached &= addresses.binary_search(&address).is_ok();
    }
    Vec::from_iter(files.into_iter().filter_map(|(file, lines)| {
        let name = terminal_safe(&debug.files.get(file as usize)?.name);
        Some(format!("{name}, {}", ranges("line", "lines", lines.into_iter())?))
    }))
}

/// The numbers that are marked, as in `lines 3, 7 to 9`.
fn ranges(one: &str, many: &str, numbers: impl Iterator<Item = (u32, bool)>) -> Option<String> {
    let numbers = Vec::from_iter(numbers);
    let runs = Vec::from_iter(numbers.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1));
    let noun = if runs.len() == 1 && runs.first()?.len() == 1 { one } else { many };
    let mut words = Vec::from_iter(runs.iter().take(SHOWN_RANGES).map(|run| match run {
        [(first, _), .., (last, _)] => format!("{first} to {last}"),
        _ => run[0].0.to_string(),
    }));
    words.extend((runs.len() > SHOWN_RANGES).then(|| "and more".to_owned()));
    (!runs.is_empty()).then(|| format!("{noun} {}", words.join(", ")))
}
