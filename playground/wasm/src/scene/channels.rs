//! The channels of a scene. Nothing lists them, so they are found by following handles.

use std::collections::{BTreeMap, HashSet, VecDeque};

use serde::Serialize;
use tsify::Tsify;
use vm_exec::{ObjectKind, Session, ThreadView};

use super::{Items, MOST_ITEMS};

const MOST_CHANNELS: usize = 24;

/// The search looks at no more objects, and at no more of each.
const MOST_OBJECTS: usize = 1000;
const MOST_CELLS: usize = 64;

#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub(super) struct Channel {
    number: u32,
    capacity: usize,
    is_closed: bool,
    values: Items,
}

/// Those nearest to the globals and to `threads`, in order of number.
pub(super) fn within_reach(session: &Session<'_>, threads: &[ThreadView]) -> Vec<Channel> {
    let held = threads.iter().filter(|thread| thread.waiting.is_some()).flat_map(|thread| {
        [&thread.registers[..], &thread.slots, &thread.stack, &thread.mailbox].concat()
    });
    let mut values = VecDeque::from_iter(session.globals().into_iter().chain(held));
    let (mut seen, mut channels) = (HashSet::new(), BTreeMap::new());
    while seen.len() < MOST_OBJECTS
        && channels.len() < MOST_CHANNELS
        && let Some(value) = values.pop_front()
    {
        let Some(object) = session.object(value, MOST_CELLS).filter(|_| seen.insert(value)) else {
            continue;
        };
        values.extend(&object.items);
        if object.kind == ObjectKind::Channel {
            let first = &object.items[..object.items.len().min(MOST_ITEMS)];
            let (number, capacity, is_closed) = (object.number, object.capacity, object.is_closed);
            let values = Items::new(session, first, object.length);
            channels.insert(number, Channel { number, capacity, is_closed, values });
        }
    }
    channels.into_values().collect()
}
