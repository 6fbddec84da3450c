//! The flags of `learn`.

use std::num::NonZeroUsize;

use crate::args::{Input, Limits, Question, Search};
use crate::present::Style;

#[derive(Debug, Clone, clap::Args)]
#[command(after_help = "\
Examples:
  branchlearn learn examples/mutex.sp --explain
  branchlearn learn examples/arbiter.sp --sketch 'AG (? -> AF ?)'
  branchlearn learn examples/mutex.sp --quick --front
  branchlearn learn examples/train_gate.json --coalitions '{},{gate}' --timeout 60 --json")]
pub struct Args {
    #[command(flatten)]
    pub(super) input: Input,

    /// List the K smallest formulas, no two of them true in the same states
    #[arg(long, value_name = "K", conflicts_with_all = ["quick", "front"])]
    pub(super) count: Option<NonZeroUsize>,

    /// With --count, skip each formula that stays consistent when a part gives way to one of its operands
    #[arg(long, requires = "count")]
    pub(super) irredundant: bool,

    /// Also list the best formula found for each size, with the number of examples that it gets wrong
    #[arg(long)]
    pub(super) front: bool,

    /// Say the formula in English, and show the paths and strategies behind its verdicts
    #[arg(long)]
    pub(super) explain: bool,

    #[command(flatten)]
    pub(super) question: Question,

    #[command(flatten)]
    pub(super) search: Search,

    #[command(flatten)]
    pub(super) limits: Limits,

    #[command(flatten)]
    pub(super) style: Style,
}
