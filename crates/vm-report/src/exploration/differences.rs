//! A few lines of each outcome's output, chosen to show how it differs from the others.

use std::collections::BTreeMap;

use vm_debug::explore::Transcript;

use crate::{counted, terminal_safe};

/// Output of up to this many lines is shown whole.
const SHORT_LINES: usize = 8;
const LINES_BEFORE: usize = 1;
const LINES_AFTER: usize = 2;
const LINE_BYTES: usize = 100;

pub(super) enum Row {
    /// With its number, from 1.
    Line(usize, String),
    /// The last line, after a part in which the lines were not counted.
    LastLine(String),
    Omission(String),
}

/// An excerpt of each of `transcripts`, which different runs wrote to the same port.
pub(super) fn excerpts(transcripts: &[&Transcript]) -> Vec<Vec<Row>> {
    let mut heads = Vec::from_iter(transcripts.iter().map(|transcript| &transcript.head[..]));
    heads.sort_unstable();
    heads.dedup();
    let first_split = heads.first().zip(heads.last()).and_then(|(low, high)| split(low, high));
    let excerpt_of = |transcript: &&Transcript| {
        // In sorted order, the most similar text is a neighbour.
        let place = heads.partition_point(|head| *head < &transcript.head[..]);
        let neighbours = heads.iter().take(place + 2).skip(place.saturating_sub(1));
        let last_split = neighbours.filter_map(|head| split(head, &transcript.head)).max();
        excerpt(transcript, &Vec::from_iter(first_split.into_iter().chain(last_split)))
    };
    transcripts.iter().map(excerpt_of).collect()
}

/// The offset at which two texts part, if they do.
fn split(one: &[u8], other: &[u8]) -> Option<usize> {
    (one != other).then(|| one.iter().zip(other).take_while(|(one, other)| one == other).count())
}

/// The lines around `splits`, or else the first ones, and the last.
fn excerpt(transcript: &Transcript, splits: &[usize]) -> Vec<Row> {
    let Transcript { head, tail, length, .. } = transcript;
    let lines = Vec::from_iter(head.split_inclusive(|&byte| byte == b'\n'));
    let Some(last) = lines.len().checked_sub(1) else { return Vec::new() };

    // By the index of a line, the offsets in it that must be seen.
    let mut shown = BTreeMap::<usize, Vec<usize>>::new();
    for &split in if splits.is_empty() { &[0] } else { splits } {
        let before = &head[..split.min(head.len() - 1)];
        let index = before.iter().filter(|&&byte| byte == b'\n').count();
        let column = before.iter().rev().take_while(|&&byte| byte != b'\n').count();
        shown.entry(index).or_default().push(column);
        for near in index.saturating_sub(LINES_BEFORE)..=last.min(index + LINES_AFTER) {
            shown.entry(near).or_default();
        }
    }
    let always = if lines.len() <= SHORT_LINES { 0 } else { last + usize::from(!tail.is_empty()) };
    for index in always..=last {
        shown.entry(index).or_default();
    }

    let (mut rows, mut next) = (Vec::new(), 0);
    for (index, columns) in shown {
        if index > next {
            rows.push(Row::Omission(counted(index - next, "line")));
        }
        rows.push(Row::Line(index + 1, clip(lines[index], &columns)));
        next = index + 1;
    }
    if let Some(line) = tail.split_inclusive(|&byte| byte == b'\n').next_back() {
        rows.push(Row::Omission(format!("{length} bytes in all; replay to compare the rest")));
        rows.push(Row::LastLine(clip(line, &[line.len()])));
    } else if !head.ends_with(b"\n") {
        rows.push(Row::Omission("no newline at the end".to_owned()));
    }
    rows
}

/// `line` as harmless text: if it is long, only what surrounds `columns`, or else its start.
fn clip(line: &[u8], columns: &[usize]) -> String {
    let line = line.strip_suffix(b"\n").unwrap_or(line);
    let is_boundary = |offset: &usize| line.get(*offset).is_none_or(|byte| byte & 0xC0 != 0x80);
    let boundary = |offset: usize| (offset..offset + 4).find(is_boundary).unwrap_or(offset);
    let (mut text, mut shown) = (String::new(), 0);
    for &column in if columns.is_empty() { &[0] } else { columns } {
        let start =
            column.saturating_sub(LINE_BYTES / 2).min(line.len().saturating_sub(LINE_BYTES));
        let end = boundary(line.len().min(start + LINE_BYTES)).max(shown);
        let start = if start > shown { boundary(start) } else { shown };
        text.extend((start > shown).then_some('…'));
        for chunk in line[start..end].utf8_chunks() {
            text += &terminal_safe(chunk.valid());
            text += &chunk.invalid().escape_ascii().to_string();
        }
        shown = end;
    }
    text.extend((shown < line.len()).then_some('…'));
    text
}
