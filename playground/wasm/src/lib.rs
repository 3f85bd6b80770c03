//! The toolchain as a WebAssembly module: requests from the page in, plain data for it out.
//!
//! The page's TypeScript types are made from those here.
#![allow(unreachable_pub, private_interfaces, reason = "what is `pub` here is so for JavaScript")]

mod editing;
mod job;
mod lanes;
mod listener;
mod opening;
mod scene;
mod source;
mod stepper;
mod styled;
