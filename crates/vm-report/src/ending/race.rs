//! The report of two threads that are about to use one cell.

use vm_exec::{Access, ObjectKind, Race, ThreadGroup};

use super::trail::Trail;
use crate::places::{Note, Places, thread_name};

pub(super) fn report(places: &Places<'_>, race: &Race, groups: &[ThreadGroup]) -> String {
    let (index, is_buffer) = (race.index, race.kind == ObjectKind::Buffer);
    let (item, object) = if is_buffer { ("byte", "a buffer") } else { ("cell", "an array") };
    let (mut remarks, mut notes) = (Vec::new(), Vec::new());
    for &Access { thread, address, writes, .. } in &race.accesses {
        let verb = if writes { "writes" } else { "reads" };
        let deed = format!("{} {verb} it", thread_name(thread));
        notes.push(Note::new(places.describe_fully(address), &deed));
        remarks.push((address, deed));
        if let Some(it) = groups.iter().flat_map(|group| &group.members).find(|it| it.id == thread)
        {
            let trail = Trail {
                calls: &it.calls,
                earlier_calls: it.earlier_calls,
                frames: &it.frames,
                owner: None,
            };
            notes.extend(trail.notes(places));
            remarks.extend(trail.library_entry(places));
        }
    }
    if let Some(address) = race.made_at {
        let origin = format!("the {} is made here", race.kind);
        notes.extend(
            (!places.has_excerpt(address))
                .then(|| Note::new(places.describe_fully(address), &origin)),
        );
        remarks.push((address, origin));
    }
    let help = match is_buffer {
        true => "order the two with a lock, a channel or a message",
        false => {
            "order the two with a lock, a channel or a message, or use `aadd` or `acas` in both"
        }
    };
    notes.push(Note::new("help", help));
    let message = format!("two threads use {item} {index} of {object}, and nothing orders them");
    places.report("race", &message, &remarks, &notes)
}
