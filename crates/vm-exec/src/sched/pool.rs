//! The OS threads beside the caller's: a rayon pool of as many as the system allows.

use std::sync::mpsc;
use std::thread::{self, JoinHandle};

use parking_lot::Mutex;
use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

pub(crate) struct Pool {
    rayon: ThreadPool,
    threads: Vec<JoinHandle<()>>,
    /// A host function that uses rayon finds this pool, whose threads are busy for the whole run.
    /// So there is one more, which takes what such a function spawns.
    has_spare: bool,
}

impl Pool {
    /// Up to `size` threads, unless that comes to none.
    pub(crate) fn start(size: usize, has_spare: bool) -> Option<Self> {
        // rayon gives up if it cannot have all that it asks for, so the threads come first.
        let wanted = if size == 0 { 0 } else { size + usize::from(has_spare) };
        let (senders, threads): (Vec<_>, Vec<_>) = (1..=wanted).map_while(start_thread).unzip();
        if threads.len() <= usize::from(has_spare) {
            return None;
        }
        let builder = ThreadPoolBuilder::new().num_threads(threads.len()).spawn_handler(|role| {
            senders[role.index()].send(role).map_err(|_| std::io::ErrorKind::BrokenPipe.into())
        });
        Some(Self { rayon: builder.build().ok()?, threads, has_spare })
    }

    pub(crate) fn size(&self) -> usize {
        self.threads.len() - usize::from(self.has_spare)
    }

    /// Has each thread `work`, with its number, while this one does `own`, and waits for them all.
    pub(crate) fn share<T>(&self, work: impl Fn(usize) + Sync, own: impl FnOnce() -> T) -> T {
        self.rayon.in_place_scope(|scope| {
            // A broadcast is never stolen, as by a host function that waits for a `join`.
            scope.spawn_broadcast(|_, thread| work(thread.index()));
            own()
        })
    }

    /// The same with one of `jobs` for each, after which the threads end.
    pub(super) fn run<J: Send>(self, jobs: Vec<J>, work: impl Fn(J) + Sync, own: impl FnOnce()) {
        let jobs = Vec::from_iter(jobs.into_iter().map(|job| Mutex::new(Some(job))));
        let take = |number: usize| jobs.get(number).and_then(|job| job.lock().take());
        self.share(|number| take(number).into_iter().for_each(&work), own);
        self.end();
    }

    pub(crate) fn end(self) {
        drop(self.rayon);
        // The threads stay for whatever a host function has left running, and the run need not.
        if !self.has_spare {
            self.threads.into_iter().for_each(|thread| _ = thread.join());
        }
    }
}

/// A thread that waits to be told its part in the pool.
fn start_thread(number: usize) -> Option<(mpsc::Sender<ThreadBuilder>, JoinHandle<()>)> {
    let (sender, role) = mpsc::channel();
    let play = move || role.recv().into_iter().for_each(ThreadBuilder::run);
    let thread = thread::Builder::new().name(format!("vm-worker-{number}")).spawn(play).ok()?;
    Some((sender, thread))
}
