//! The OS threads that run seeds: as many as are wanted, or as can be had.

use std::ops::Range;
use std::thread;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Without a pool, the calling thread does the work.
pub(super) struct Workers(Option<ThreadPool>);

impl Workers {
    pub(super) fn start(mut count: usize) -> Self {
        while count > 1 {
            let mut started = Vec::new();
            let builder = ThreadPoolBuilder::new().num_threads(count).spawn_handler(|worker| {
                thread::Builder::new().spawn(|| worker.run()).map(|handle| started.push(handle))
            });
            if let Ok(pool) = builder.build() {
                return Self(Some(pool));
            }
            // Half are left for the runs, each of which may need an OS thread to read a port.
            count = started.len() / 2;
            started.into_iter().for_each(|handle| _ = handle.join());
        }
        Self(None)
    }

    pub(super) fn count(&self) -> usize {
        self.0.as_ref().map_or(1, ThreadPool::current_num_threads)
    }

    /// The result of `work` for each index, in order.
    pub(super) fn map<T: Send>(
        &self,
        indices: Range<usize>,
        work: impl Fn(usize) -> T + Sync,
    ) -> Vec<T> {
        match &self.0 {
            Some(pool) => {
                pool.install(|| indices.into_par_iter().with_max_len(1).map(&work).collect())
            }
            None => indices.map(work).collect(),
        }
    }
}
