//! How many handlers may call one another before one returns.
//!
//! Rust does not promise to turn a call of the next handler into a jump, and no setting that the
//! source can see tells whether it does. So this tries it out.

use std::hint::black_box;

#[derive(Clone, Copy)]
pub(super) struct ChainLength {
    /// A chain ends at the first jump after this many instructions.
    pub(super) fuel: i64,
    /// After this many without a jump, one is left to the reference engine, which ends the chain.
    pub(super) stretch: usize,
}

impl ChainLength {
    /// Where some optimised handler nests after all, its frame is small.
    const LONG: Self = Self { fuel: 2048, stretch: 256 };
    /// Unoptimised handlers all nest, and their frames are large.
    const SHORT: Self = Self { fuel: 32, stretch: 32 };

    pub(super) fn of_this_build() -> Self {
        type Depth = fn() -> usize;

        fn depth() -> usize {
            let local = 0_u8;
            black_box(&raw const local).addr()
        }

        fn relay(next: Depth) -> usize {
            next()
        }

        let (depth, relay): (Depth, fn(Depth) -> usize) = black_box((depth, relay));
        if relay(depth) == depth() { Self::LONG } else { Self::SHORT }
    }
}
