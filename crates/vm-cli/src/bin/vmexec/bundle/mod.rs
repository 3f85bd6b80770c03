//! `--bundle`: a copy of `vmexec` that carries a program.
//!
//! The program and its options are the *payload*. It is added to the copy as a section that the
//! system loads with the rest, and a *slot* in the copy's constant data is filled in to say where
//! that is. So a bundle never looks for its own file, `strip` takes the payload for part of the
//! executable, and a bundle that has lost its payload still knows that it is one.

mod elf;
mod executable;
mod make;
mod open;
mod payload;
mod pe;
mod slot;

pub(crate) use make::make;
pub(crate) use open::{Bundle, open};
pub(crate) use slot::Slot;
