//! Fresh variables, and the shapes of clauses that the encoders use.

use std::num::NonZeroI32;

use super::{ClauseSink, Lit};

pub(crate) struct Clauses<S> {
    pub sink: S,
    variables: NonZeroI32,
    count: usize,
    scratch: Vec<Lit>,
}

impl<S: ClauseSink> Clauses<S> {
    pub fn new(mut sink: S) -> Self {
        sink.add_clause(&[Lit::TRUE]);
        Self { sink, variables: Lit::TRUE.0, count: 1, scratch: Vec::new() }
    }

    pub fn variables(&self) -> usize {
        self.variables.get() as usize
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The encoder stops long before the numbers run out.
    pub fn fresh(&mut self) -> Lit {
        self.variables = NonZeroI32::new(self.variables.get() + 1).expect("variables count up from 1");
        Lit(self.variables)
    }

    pub fn fresh_many(&mut self, count: usize) -> Vec<Lit> {
        (0..count).map(|_| self.fresh()).collect()
    }

    /// If all `conditions` hold, so does one of the `options`. Constants are folded.
    #[inline]
    pub fn require(&mut self, conditions: &[Lit], options: impl IntoIterator<Item = Lit>) {
        self.scratch.clear();
        self.scratch.extend(conditions.iter().map(|&lit| !lit).chain(options).filter(|&lit| lit != Lit::FALSE));
        if !self.scratch.contains(&Lit::TRUE) {
            self.sink.add_clause(&self.scratch);
            self.count += 1;
        }
    }

    pub fn forbid(&mut self, together: &[Lit]) {
        self.require(together, []);
    }

    pub fn equal_if(&mut self, condition: Lit, a: Lit, b: Lit) {
        self.require(&[condition, a], [b]);
        self.require(&[condition, b], [a]);
    }

    /// If `condition` holds, `out` is `a & b`. With all three negated, it is `a | b`.
    pub fn and_if(&mut self, condition: Lit, out: Lit, a: Lit, b: Lit) {
        self.require(&[condition, out], [a]);
        self.require(&[condition, out], [b]);
        self.require(&[condition, a, b], [out]);
    }

    /// A literal that is the disjunction.
    pub fn any(&mut self, lits: &[Lit]) -> Lit {
        match *lits {
            [] => Lit::FALSE,
            [only] => only,
            _ => {
                let out = self.fresh();
                lits.iter().for_each(|&lit| self.require(&[lit], [out]));
                self.require(&[out], lits.iter().copied());
                out
            }
        }
    }

    /// A literal that is the exclusive or.
    pub fn differ(&mut self, a: Lit, b: Lit) -> Lit {
        if b == Lit::FALSE {
            return a;
        }
        let out = self.fresh();
        self.equal_if(b, out, !a);
        self.equal_if(!b, out, a);
        out
    }

    pub fn at_most_one(&mut self, lits: &[Lit]) {
        for (index, &a) in lits.iter().enumerate() {
            lits[..index].iter().for_each(|&b| self.forbid(&[a, b]));
        }
    }
}

impl Lit {
    /// Variable 1 is true in every formula.
    pub const TRUE: Self = Self(NonZeroI32::new(1).unwrap());
    pub const FALSE: Self = Self(NonZeroI32::new(-1).unwrap());
}

/// A bound on a weighted sum, to which terms can be added at any time: a sequential counter.
#[derive(Debug)]
pub(crate) struct Counter {
    bound: usize,
    /// Place j is forced true when the sum so far exceeds j.
    exceeds: Vec<Lit>,
}

impl Counter {
    pub fn new(bound: usize) -> Self {
        Self { bound, exceeds: Vec::new() }
    }

    /// The bound is enforced where all `conditions` hold.
    pub fn add(&mut self, clauses: &mut Clauses<impl ClauseSink>, conditions: &[Lit], term: Lit, weight: usize) {
        let before = std::mem::take(&mut self.exceeds);
        self.exceeds = clauses.fresh_many(self.bound.min(before.len().saturating_add(weight)));
        // With the term, the sum exceeds j if it exceeded j - weight before.
        let carried = |place: usize| {
            place.checked_sub(weight).map_or(Lit::TRUE, |earlier| before.get(earlier).copied().unwrap_or(Lit::FALSE))
        };
        for (place, &now) in self.exceeds.iter().enumerate() {
            clauses.require(&[before.get(place).copied().unwrap_or(Lit::FALSE)], [now]);
            clauses.require(&[term, carried(place)], [now]);
        }
        clauses.require(conditions, [!term, !carried(self.bound)]);
    }
}
