//! The list of threads, by place, that a deadlock, a timeout and an interrupt show.

use std::cmp::Reverse;

use vm_exec::{ThreadGroup, ThreadSummary, Waiting};

use super::trail::Trail;
use crate::counted;
use crate::places::{Note, Places, thread_name};

const SHOWN_PLACES: usize = 20;
const SHOWN_CHANNELS: usize = 6;

pub(super) fn report(
    places: &Places<'_>,
    heading: &str,
    message: &str,
    groups: &[ThreadGroup],
) -> String {
    let has_main = |group: &ThreadGroup| group.members.iter().any(|member| member.id == 1);
    let mut groups = Vec::from_iter(groups);
    groups.sort_by_key(|group| (!has_main(group), Reverse(group.count)));
    let (shown, others) = groups.split_at(groups.len().min(SHOWN_PLACES));

    let mut remarks = Vec::from_iter(shown.iter().map(|group| (group.address, who(group))));
    let mut notes = Vec::new();
    for group in shown {
        let place = places.describe_fully(group.address);
        let explanation = places.explanation(group.address);
        for alike in group.members.chunk_by(are_alike) {
            notes.push(Note::new(&place, sentence(alike, explanation.as_deref())));
            let ThreadSummary { id, calls, earlier_calls, frames, .. } = &alike[0];
            let owner = (alike.len() > 1).then_some(*id);
            let trail = Trail { calls, earlier_calls: *earlier_calls, frames, owner };
            notes.extend(trail.notes(places));
            let entry = trail.library_entry(places).filter(|entry| !remarks.contains(entry));
            remarks.extend(entry);
        }
        let unnamed = group.count - group.members.len();
        if unnamed > 0 {
            notes.push(Note::new(&place, format!("and {}", counted(unnamed, "more thread"))));
        }
    }
    if !others.is_empty() {
        let threads = counted(others.iter().map(|group| group.count).sum(), "thread");
        let places = counted(others.len(), "other place");
        notes.push(Note::new("not shown", format!("{threads} at {places}")));
    }
    places.report(heading, message, &remarks, &notes)
}

fn who(group: &ThreadGroup) -> String {
    match &group.members[..] {
        [only] => format!("{} is here", thread_name(only.id)),
        _ => format!("{} threads are here", group.count),
    }
}

/// Threads that came the same way to wait for the same thing share a sentence.
fn are_alike(one: &ThreadSummary, other: &ThreadSummary) -> bool {
    one.waiting == other.waiting
        && (&one.calls, one.earlier_calls) == (&other.calls, other.earlier_calls)
}

fn sentence(alike: &[ThreadSummary], explanation: Option<&str>) -> String {
    let (last, earlier) = alike.split_last().expect("chunks are never empty");
    let activity = match last.waiting {
        _ if let Some(meaning) = explanation
            && last.waiting != Waiting::Nothing =>
        {
            meaning.into()
        }
        Waiting::Thread(id) if id == last.id && earlier.is_empty() => "waiting for itself".into(),
        _ => activity(&last.waiting),
    };
    if earlier.is_empty() {
        return format!("{} is {activity}", thread_name(last.id));
    }
    let earlier = Vec::from_iter(earlier.iter().map(|member| member.id.to_string()));
    format!("threads {} and {} are {activity}", earlier.join(", "), last.id)
}

fn activity(waiting: &Waiting) -> String {
    match waiting {
        Waiting::Thread(id) => format!("waiting for {}", thread_name(*id)),
        Waiting::Message => "waiting for a message in its mailbox".to_owned(),
        Waiting::Send(channel) => format!("waiting to send on channel {channel}"),
        Waiting::Receive(channel) => format!("waiting to receive from channel {channel}"),
        Waiting::Select(channels) => {
            let shown = Vec::from_iter(channels.iter().take(SHOWN_CHANNELS).map(u32::to_string));
            let more = if channels.len() > SHOWN_CHANNELS { " or others" } else { "" };
            format!("waiting to receive from channel {}{more}", shown.join(" or "))
        }
        Waiting::Timer => "sleeping".to_owned(),
        Waiting::Input(port) => format!("waiting for input from port {port}"),
        Waiting::Output(port) => format!("waiting for port {port} to take its output"),
        _ => "running".to_owned(),
    }
}
