//! The public API of the releases. The compiler is the test: this builds only while every item, signature, field and
//! trait implementation is still there.
#![allow(unused, non_shorthand_field_patterns, clippy::all, reason = "the code is generated, and never runs")]

use branchlearn as bl;

include!("released/api.rs");
