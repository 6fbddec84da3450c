//! Any solver with the IPASIR interface. `build.rs` decides which one is linked.
#![expect(unsafe_code, reason = "IPASIR is a C interface")]

use std::ffi::{CStr, c_int, c_void};

use ipasir_sys::{
    ipasir_add, ipasir_assume, ipasir_init, ipasir_release, ipasir_set_terminate, ipasir_signature, ipasir_solve,
    ipasir_val,
};

use super::{ClauseSink, Lit, Solver, Valuation, Watch};
use crate::base::Halt;

const SATISFIABLE: c_int = 10;
const UNSATISFIABLE: c_int = 20;

pub(crate) struct Ipasir {
    /// From `ipasir_init`, and owned until the drop.
    solver: *mut c_void,
    /// The largest variable that the solver has seen. IPASIR defines no value for others.
    variables: i32,
}

// SAFETY: an IPASIR instance is not tied to a thread, and this one is never shared.
unsafe impl Send for Ipasir {}

unsafe extern "C" fn should_give_up(watch: *mut c_void) -> c_int {
    // SAFETY: `solve` registers its exclusive `&mut Watch`, and leaves it alone until the solver returns.
    c_int::from(unsafe { &mut *watch.cast::<Watch>() }.should_give_up())
}

impl ClauseSink for Ipasir {
    fn add_clause(&mut self, clause: &[Lit]) {
        for number in clause.iter().map(|lit| lit.number()).chain([0]) {
            self.variables = self.variables.max(number.abs());
            // SAFETY: the instance is live, and takes literals in any state.
            unsafe { ipasir_add(self.solver, number) };
        }
    }
}

impl Valuation for Ipasir {
    fn value(&self, lit: Lit) -> bool {
        let variable = lit.number().abs();
        // SAFETY: the instance is live, and the model is read only right after a satisfiable call.
        let is_true = variable <= self.variables && unsafe { ipasir_val(self.solver, variable) } > 0;
        is_true == (lit.number() > 0)
    }
}

impl Solver for Ipasir {
    fn new() -> Self {
        #[cfg(test)]
        super::SOLVERS_MADE.set(super::SOLVERS_MADE.get() + 1);
        // SAFETY: it has no precondition.
        Self { solver: unsafe { ipasir_init() }, variables: 0 }
    }

    fn signature() -> String {
        // SAFETY: IPASIR returns a static, NUL-terminated string.
        unsafe { CStr::from_ptr(ipasir_signature()) }.to_string_lossy().into_owned()
    }

    fn solve(&mut self, assumptions: &[Lit], watch: &mut Watch) -> Result<bool, Halt> {
        // SAFETY: the instance is live. The callback is only called within `ipasir_solve`, while
        // `watch` is borrowed, and is removed before that borrow ends.
        let status = unsafe {
            assumptions.iter().for_each(|lit| ipasir_assume(self.solver, lit.number()));
            ipasir_set_terminate(self.solver, std::ptr::from_mut(watch).cast(), Some(should_give_up));
            let status = ipasir_solve(self.solver);
            ipasir_set_terminate(self.solver, std::ptr::null_mut(), None);
            status
        };
        watch.conclude(matches!(status, SATISFIABLE | UNSATISFIABLE).then_some(status == SATISFIABLE))
    }
}

impl Drop for Ipasir {
    fn drop(&mut self) {
        // SAFETY: the instance is live, and is not used again.
        unsafe { ipasir_release(self.solver) };
    }
}
