//! The list of threads, by place, that a deadlock, a timeout and Ctrl-C show.

use std::cmp::Reverse;

use vm_cli::report::Console;
use vm_exec::{ThreadGroup, ThreadSummary, Waiting};

use super::places::{Places, Remark, thread_name};

const SHOWN_PLACES: usize = 20;
const SHOWN_THREADS: usize = 3;
const SHOWN_CHANNELS: usize = 6;

pub(super) fn report(
    places: &Places<'_>,
    console: &Console,
    heading: &str,
    message: &str,
    groups: &[ThreadGroup],
) {
    let has_main = |group: &ThreadGroup| group.members.iter().any(|member| member.id == 1);
    let mut groups = Vec::from_iter(groups);
    groups.sort_by_key(|group| (!has_main(group), Reverse(group.count)));
    let (shown, others) = groups.split_at(groups.len().min(SHOWN_PLACES));

    let remarks =
        Vec::from_iter(shown.iter().map(|group| Remark::new(group.address, describe(group))));
    // An excerpt names only its first place.
    let mut notes = Vec::from_iter(
        (shown.iter().skip(1)).filter(|group| places.has_excerpt(group.address)).map(|group| {
            let plural = if group.count == 1 { "" } else { "s" };
            (
                "note",
                format!("{} thread{plural} at {}", group.count, places.describe(group.address)),
            )
        }),
    );
    if !others.is_empty() {
        let threads: usize = others.iter().map(|group| group.count).sum();
        notes.push(("not shown", format!("{threads} more at {} other places", others.len())));
    }
    places.report(console, heading, message, &remarks, notes);
}

fn describe(group: &ThreadGroup) -> String {
    let members = &group.members[..group.members.len().min(SHOWN_THREADS)];
    let one = |member: &ThreadSummary| {
        format!("{} {}", thread_name(member.id), activity(&member.waiting))
    };
    let list = Vec::from_iter(members.iter().map(one)).join("; ");
    match group.count {
        1 => list,
        count if count == members.len() => format!("{count} threads: {list}"),
        count => format!("{count} threads: {list}; and {} more", count - members.len()),
    }
}

fn activity(waiting: &Waiting) -> String {
    match waiting {
        Waiting::Thread(id) => format!("waits for {}", thread_name(*id)),
        Waiting::Message => "waits for a message in its mailbox".to_owned(),
        Waiting::Send(channel) => format!("waits to send on channel {channel}"),
        Waiting::Receive(channel) => format!("waits to receive from channel {channel}"),
        Waiting::Select(channels) => {
            let shown = Vec::from_iter(channels.iter().take(SHOWN_CHANNELS).map(u32::to_string));
            let more = if channels.len() > SHOWN_CHANNELS { ", …" } else { "" };
            format!("waits to receive from channel {}{more}", shown.join(" or "))
        }
        Waiting::Timer => "sleeps".to_owned(),
        Waiting::Input(port) => format!("waits for input from port {port}"),
        Waiting::Output(port) => format!("waits for port {port} to take its output"),
        _ => "is running".to_owned(),
    }
}
