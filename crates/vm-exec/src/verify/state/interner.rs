//! A set that numbers its members, and that all workers share.
//!
//! The numbers depend on the workers' timing, so nothing may be decided by their order.

use std::hash::{BuildHasher, Hash};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crossbeam_utils::CachePadded;
use foldhash::quality::RandomState;
use hashbrown::HashTable;
use parking_lot::Mutex;

const SHARDS: usize = 32;

/// About what the index and the allocator take for a member.
const OVERHEAD_BYTES: usize = 24;

/// Keys, each with what has been worked out from it.
pub(super) struct Interner<K, V = ()> {
    members: boxcar::Vec<(K, V)>,
    shards: [CachePadded<Mutex<HashTable<Entry>>>; SHARDS],
    hasher: RandomState,
    bytes_outside: AtomicUsize,
}

#[derive(Clone, Copy)]
struct Entry {
    hash: u32,
    number: u32,
}

impl<K: Hash + Eq, V> Interner<K, V> {
    pub(super) fn new() -> Self {
        Self {
            members: boxcar::Vec::new(),
            shards: Default::default(),
            hasher: RandomState::default(),
            bytes_outside: AtomicUsize::new(0),
        }
    }

    /// If `key` is new, `study` gives its value, and how many bytes the two have allocated.
    pub(super) fn intern(&self, key: K, study: impl FnOnce(&K) -> (V, usize)) -> u32 {
        // The table reads both ends of a hash.
        let widen = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let whole = self.hasher.hash_one(&key);
        let hash = whole as u32;
        let mut shard = self.shards[(whole >> 32) as usize % SHARDS].lock();
        let is_it = |entry: &Entry| entry.hash == hash && self.get(entry.number).0 == key;
        if let Some(entry) = shard.find(widen(hash), is_it) {
            return entry.number;
        }
        let (value, bytes) = study(&key);
        if bytes > 0 {
            self.bytes_outside.fetch_add(bytes, Relaxed);
        }
        let number = self.members.push((key, value)) as u32;
        shard.insert_unique(widen(hash), Entry { hash, number }, |entry| widen(entry.hash));
        number
    }

    #[inline]
    pub(super) fn get(&self, number: u32) -> &(K, V) {
        &self.members[number as usize]
    }

    pub(super) fn len(&self) -> usize {
        self.members.count()
    }

    pub(super) fn bytes(&self) -> usize {
        self.len() * (size_of::<(K, V)>() + OVERHEAD_BYTES) + self.bytes_outside.load(Relaxed)
    }
}
