//! Model checks: loom runs tiny programs in every interleaving, and with every stale value that
//! the memory orderings allow.
//!
//! The executor's own source is compiled a second time here, over a [`sync`] module made of loom's
//! primitives. The scheduler's queues and the lock that stops the world are not part of it, and
//! heap cells are ordinary atomics. `LOOM_MAX_PREEMPTIONS` sets how deep the search goes.

#![allow(dead_code, unused_imports, unreachable_pub, reason = "only part of the executor is used")]

#[path = "../../src/base/mod.rs"]
mod base;
#[path = "../../src/heap/mod.rs"]
mod heap;
#[path = "../../src/host/mod.rs"]
mod host;
#[path = "../../src/machine/mod.rs"]
mod machine;
#[path = "../../src/ops/mod.rs"]
mod ops;
#[path = "../../src/port/mod.rs"]
mod port;
#[path = "../../src/thread/mod.rs"]
mod thread;
#[allow(unfulfilled_lint_expectations, reason = "its types are not public here")]
#[path = "../../src/types/mod.rs"]
mod types;

mod engine;
mod race;
mod sync;

mod checks {
    mod channels;
    mod idle;
    mod mailboxes;
    mod ports;
    mod select;
    mod threads;
    mod time_limits;
}
