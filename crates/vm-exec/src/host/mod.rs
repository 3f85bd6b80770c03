//! What an embedder grants to a run: ports, functions, and a switch that ends it.

mod grants;
mod interrupt;
mod native;

pub use grants::Host;
pub use interrupt::Interrupt;
pub(crate) use native::NativeFn;
pub use native::{NativeCall, NativeResult};
