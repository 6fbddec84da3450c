//! The nodes of one model's diagrams, and the limits on making more.
//!
//! An operation does not return an error. Once one has failed, all give a constant at once, so every fixpoint ends, and
//! [`Store::within`] throws away what was computed since. Whatever is kept beyond that must ask [`Store::has_failed`].

use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use oxidd::bcdd::{BCDDFunction, BCDDManagerRef};
use oxidd::{BooleanFunction, Manager, ManagerRef};
use oxidd_core::LevelView;

use crate::base::{Limits, Meter, StopReason};

/// With their tables and the cache, so many take under 1 GB.
const MAX_NODES: usize = 24_000_000;
/// Garbage is left alone while there are fewer nodes than this.
const LEAST_COLLECTED: usize = 1 << 20;
/// The work of one step of a recursion, and that between two looks at the garbage.
const STEP_WORK: usize = 300;
const WORK_BETWEEN_LOOKS: u64 = 100_000 * STEP_WORK as u64;

/// Why the diagrams of some computation mean nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Failure {
    Stopped(StopReason),
    OutOfWork,
    OutOfNodes,
}

pub(super) struct Gauge {
    meter: Meter,
    /// The reading of the meter at which the work runs out.
    allowance: u64,
    pub failure: Option<Failure>,
    looked_at: u64,
    collects_at: usize,
}

impl Gauge {
    #[inline(always)]
    pub fn step(&mut self) -> Result<(), Failure> {
        self.meter.tick(STEP_WORK).map_err(Failure::Stopped)?;
        if self.meter.work() > self.allowance { Err(Failure::OutOfWork) } else { Ok(()) }
    }

    /// Collects the garbage once the nodes have doubled. No operation may be under way.
    pub fn tidy(&mut self, nodes: &impl Manager) {
        if self.meter.work().abs_diff(self.looked_at) > WORK_BETWEEN_LOOKS {
            self.looked_at = self.meter.work();
            if nodes.num_inner_nodes() > self.collects_at {
                nodes.gc();
                let left = nodes.num_inner_nodes();
                self.collects_at = (2 * left + LEAST_COLLECTED).min(left.midpoint(MAX_NODES));
            }
        }
    }
}

/// Keeps this thread from holding free nodes of its own.
///
/// In OxiDD 0.11, a thread stays tied to the first manager that it leaves without having made a node, and from then on keeps
/// that manager's free nodes to itself. They would be lost with the thread, or outlive their manager. So each thread is
/// tied to a manager that is never used.
fn detach_thread() {
    static UNUSED: LazyLock<BCDDManagerRef> = LazyLock::new(|| oxidd::bcdd::new_manager(1, 1, 1));
    UNUSED.with_manager_shared(|_| ());
}

pub(super) struct Shared {
    pub manager: BCDDManagerRef,
    /// False and true.
    pub constants: [BCDDFunction; 2],
    gauge: Mutex<Gauge>,
}

/// Clones share it.
#[derive(Clone)]
pub(crate) struct Store(pub(super) Arc<Shared>);

impl Store {
    /// The cache has so many entries.
    pub fn new(bits: usize, cache: usize) -> Self {
        detach_thread();
        let manager = oxidd::bcdd::new_manager(MAX_NODES, cache, 1);
        let constants = manager.with_manager_shared(|nodes| [BCDDFunction::f(nodes), BCDDFunction::t(nodes)]);
        let meter = Meter::new(&Limits::default());
        let gauge = Gauge { meter, allowance: u64::MAX, failure: None, looked_at: 0, collects_at: LEAST_COLLECTED };
        let store = Self(Arc::new(Shared { manager, constants, gauge: Mutex::new(gauge) }));
        store.reserve(bits);
        store
    }

    pub(super) fn gauge(&self) -> MutexGuard<'_, Gauge> {
        self.0.gauge.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn bits(&self) -> usize {
        self.0.manager.with_manager_shared(|nodes| nodes.num_levels() as usize / 2)
    }

    /// Makes sure that there are so many bits. New ones come last in the order.
    pub fn reserve(&self, bits: usize) {
        let missing = bits.saturating_sub(self.bits());
        self.0.manager.with_manager_exclusive(|nodes| _ = nodes.add_vars(2 * missing as u32));
    }

    /// For each bit, its nodes, garbage included.
    pub fn widths(&self) -> Vec<usize> {
        self.0.manager.with_manager_shared(|nodes| {
            let width = |variable| nodes.level(nodes.var_to_level(variable)).len();
            (0..nodes.num_levels() / 2).map(|bit| width(2 * bit) + width(2 * bit + 1)).collect()
        })
    }

    /// Runs operations under the limits of a meter, which is charged for them.
    pub fn within<T>(&self, meter: &mut Meter, run: impl FnOnce() -> T) -> Result<T, Failure> {
        detach_thread();
        std::mem::swap(&mut self.gauge().meter, meter);
        let (result, mut gauge) = (run(), self.gauge());
        std::mem::swap(&mut gauge.meter, meter);
        gauge.allowance = u64::MAX;
        gauge.failure.take().map_or(Ok(result), Err)
    }

    /// Runs operations that can be done without, if they take no more than so much work.
    pub fn attempt<T>(&self, work: u64, run: impl FnOnce() -> T) -> Option<T> {
        if self.has_failed() {
            return None;
        }
        let own = self.work().saturating_add(work);
        let outer = self.gauge().allowance;
        self.gauge().allowance = outer.min(own);
        let (result, mut gauge) = (run(), self.gauge());
        let is_done = gauge.failure.is_none();
        gauge.allowance = outer;
        gauge.failure.take_if(|failure| *failure == Failure::OutOfWork && own < outer);
        is_done.then_some(result)
    }

    /// Lets the work go on until the meter reads this.
    pub fn allow_until(&self, work: u64) {
        self.gauge().allowance = work;
    }

    pub fn work(&self) -> u64 {
        self.gauge().meter.work()
    }

    pub fn has_failed(&self) -> bool {
        self.gauge().failure.is_some()
    }
}
