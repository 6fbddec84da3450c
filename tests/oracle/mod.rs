//! Slow, plain and independent: random models, textbook semantics, and brute force.
//!
//! Nothing here shares code with the crate. A sample has at most 64 states, so a set of them is a `u64`.
#![allow(dead_code, unused_imports, reason = "each test binary uses a part")]

mod brute;
mod case;
mod game;
mod semantics;
mod tree;

pub use brute::{Identity, Sizes, closure, identity, smallest_completion, smallest_sizes, sorted_sizes};
pub use case::Case;
pub use game::{Game, Kind, PROPOSITIONS};
pub use semantics::Semantics;
pub use tree::{KNOWLEDGE, Symbol, Tree};

/// Runs a property on seeded random numbers, and names the seed if it fails.
pub fn for_seeds(seeds: u64, mut property: impl FnMut(&mut fastrand::Rng)) {
    struct Naming(u64);
    impl Drop for Naming {
        fn drop(&mut self) {
            if std::thread::panicking() {
                eprintln!("the failing seed is {}", self.0);
            }
        }
    }
    // A longer run: BRANCHLEARN_SEED_FACTOR=100 cargo test --release
    let factor = std::env::var("BRANCHLEARN_SEED_FACTOR").map_or(1, |factor| factor.parse().unwrap());
    for seed in 0..seeds * factor {
        let _naming = Naming(seed);
        property(&mut fastrand::Rng::with_seed(seed));
    }
}
