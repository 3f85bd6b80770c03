//! The scheduler that repeats exactly: one worker, one instruction at a time, and a
//! [`Policy`](policy::Policy) that chooses the thread.
//!
//! Nothing that it does depends on real time. The clock counts instructions, random choices come
//! from the seed, and while a port is slow the whole machine waits, so that the program cannot tell.

mod driver;
mod inspect;
mod policy;
mod script;
mod session;

pub use inspect::{Moment, ObjectView, ThreadView};
pub use session::{Pause, Session};
