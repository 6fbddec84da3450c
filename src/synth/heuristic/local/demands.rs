//! What each example demands of the term in an edit.
//!
//! The root is mostly monotone or antitone in the term, so an example has one value that it prefers
//! for the term at all states. Often it is met just if the term has that value at all of a few
//! states, or at one of them. Two passes over the path find that out, and after that a block of terms
//! is scored without the path. Where an example is not so simple, its demand is only necessary.

use std::ops::Range;

use super::edit::Template;
use super::path::{Machine, Path};
use super::score::Score;
use super::working_set::{Member, WorkingSet};
use crate::base::StopReason;
use crate::logic::Op;
use crate::synth::vector::{LANES, Lanes, Words, has_lane, set_lane};

/// The lanes of the first pass. The term has the preferred value nowhere, everywhere, everywhere
/// but at one state, or only at one.
const NOWHERE: usize = 0;
const EVERYWHERE: usize = 1;
const STATES_PER_PASS: usize = (LANES - 2) / 2;
const ALL_BUT: usize = 2;
const ONLY: usize = ALL_BUT + STATES_PER_PASS;

#[derive(Debug, Clone)]
pub(super) struct Demand {
    pub example: usize,
    pub weight: usize,
    /// A range of [`Demands::states`].
    pub states: Range<usize>,
    pub preferred: bool,
    /// Whether the term needs the preferred value at all of the states, or at one.
    pub every: bool,
}

/// A member with an example whose verdict depends on the term.
#[derive(Debug, Clone)]
pub(super) struct OpenMember {
    pub member: usize,
    /// One for each of its tests.
    pub demands: Range<usize>,
    /// Whether they are sufficient too.
    pub is_exact: bool,
}

#[derive(Debug, Default)]
pub(super) struct Demands {
    pub members: Vec<OpenMember>,
    pub list: Vec<Demand>,
    /// In the numbering of the working set.
    pub states: Vec<u32>,
    /// The score on all other members, whatever the term.
    pub settled: Score,
}

impl Demands {
    /// Takes the demands from `first` on as those of a member.
    fn close(&mut self, member: usize, first: usize, is_exact: bool) {
        if is_exact && self.list[first..].iter().all(|demand| demand.states.is_empty()) {
            for demand in self.list.drain(first..).filter(|demand| !demand.every) {
                self.settled.add(demand.example, demand.weight);
            }
        } else {
            self.members.push(OpenMember { member, demands: first..self.list.len(), is_exact });
        }
    }

    /// Adds a member's exact demands on a whole part, as demands on a term that is joined to it.
    fn add_joined(&mut self, whole: &Self, open: &OpenMember, connective: Connective, part: &[bool]) {
        let first = self.list.len();
        for demand in &whole.list[open.demands.clone()] {
            let start = self.states.len();
            let states = &whole.states[demand.states.clone()];
            self.states.extend(states.iter().filter(|&&state| part[state as usize] != connective.deciding));
            let mut every = demand.every;
            if self.states.len() - start < states.len() && (connective.decided == demand.preferred) != every {
                self.states.truncate(start);
                every = !every;
            }
            let (states, preferred) = (start..self.states.len(), demand.preferred != connective.negates);
            self.list.push(Demand { states, preferred, every, ..*demand });
        }
        self.close(open.member, first, true);
    }
}

/// A join as a function of the part: one value of the part decides it, and the other leaves the term.
#[derive(Debug, Clone, Copy)]
struct Connective {
    deciding: bool,
    decided: bool,
    negates: bool,
}

impl Connective {
    fn of(template: Template) -> Option<Self> {
        let join = template.join.filter(|join| join.inner.is_none() && template.outer.is_none())?;
        let (deciding, decided, negates) = match join.op {
            Op::And => (false, false, false),
            Op::Or => (true, true, false),
            Op::Implies => (join.term_is_left, true, join.term_is_left),
            _ => return None,
        };
        Some(Self { deciding, decided, negates })
    }
}

/// Finds demands by running paths on terms that are made for the purpose.
pub(super) struct Prober<'a> {
    set: &'a WorkingSet,
    /// No member is given more first passes than this.
    max_passes: usize,
    term: Vec<Words>,
    /// For each test of a member: the states that are necessary, and those that suffice alone.
    found: Vec<[Vec<u32>; 2]>,
    /// For each test, whether it is met by the term that is preferred nowhere, and everywhere.
    extremes: Vec<[bool; 2]>,
}

impl<'a> Prober<'a> {
    pub fn new(set: &'a WorkingSet, max_passes: usize) -> Self {
        Self { set, max_passes, term: Vec::new(), found: Vec::new(), extremes: Vec::new() }
    }

    /// The demands on a term that replaces a part, for the members in this order.
    #[inline(always)]
    pub fn replacing<V: Lanes>(
        &mut self,
        machine: &mut Machine<V>,
        path: &Path,
        order: &[usize],
    ) -> Result<Demands, StopReason> {
        let mut demands = Demands::default();
        for &member in order {
            self.probe(machine, path, member, &mut demands)?;
        }
        Ok(demands)
    }

    /// The demands for any other template at the same position, where the part has these values.
    #[inline(always)]
    pub fn within<V: Lanes>(
        &mut self,
        machine: &mut Machine<V>,
        path: &Path,
        template: Template,
        whole: &Demands,
        part: usize,
    ) -> Result<Demands, StopReason> {
        let (mut demands, connective) =
            (Demands { settled: whole.settled, ..Demands::default() }, Connective::of(template));
        machine.kernel.meter.tick(4 * whole.list.len() + whole.states.len())?;
        for open in &whole.members {
            match connective {
                Some(connective) if open.is_exact => {
                    demands.add_joined(whole, open, connective, &machine.unchanged[part])
                }
                _ => self.probe(machine, path, open.member, &mut demands)?,
            }
        }
        Ok(demands)
    }

    #[inline(always)]
    fn probe<V: Lanes>(
        &mut self,
        machine: &mut Machine<V>,
        path: &Path,
        index: usize,
        demands: &mut Demands,
    ) -> Result<(), StopReason> {
        V::outlined(
            #[inline(always)]
            || {
                let member = &self.set.members[index];
                let (tests, first) = (&member.subgraph.tests, demands.list.len());
                let preferred = path.polarity == Some(tests[0].wanted);
                self.found.resize_with(self.found.len().max(tests.len()), Default::default);
                self.found.iter_mut().flatten().for_each(Vec::clear);
                self.extremes.clear();
                self.extremes.resize(tests.len(), [false, true]);
                // For each test, whether its necessary states suffice, and whether one that suffices is necessary.
                let mut converses = Words::default();
                if path.polarity.is_some() && self.try_single_states(machine, path, member, preferred)? {
                    converses = self.try_converses(machine, path, member, preferred)?;
                }
                let mut is_exact = true;
                for (place, test) in tests.iter().enumerate() {
                    let ([necessary, sufficient], start) = (&self.found[place], demands.states.len());
                    let holds = |lane: usize| lane < LANES && has_lane(&converses, lane);
                    let (states, every) = match self.extremes[place] {
                        [nowhere, everywhere] if nowhere == everywhere => (&[][..], nowhere),
                        _ if holds(2 * place + 1) => (&sufficient[..], false),
                        _ => {
                            is_exact &= holds(2 * place);
                            (&necessary[..], true)
                        }
                    };
                    demands.states.extend(states.iter().map(|state| member.first_state as u32 + state));
                    let (example, states) = (member.first_example + place, start..demands.states.len());
                    demands.list.push(Demand { example, weight: test.weight, states, preferred, every });
                }
                machine.kernel.meter.tick(16 * tests.len())?;
                demands.close(index, first, is_exact);
                Ok(())
            },
        )
    }

    /// The first pass. Returns whether it has found any state.
    #[inline(always)]
    fn try_single_states<V: Lanes>(
        &mut self,
        machine: &mut Machine<V>,
        path: &Path,
        member: &Member,
        preferred: bool,
    ) -> Result<bool, StopReason> {
        let (states, mut has_found) = (member.subgraph.state_count(), false);
        let mut elsewhere = Words::default();
        (EVERYWHERE..ONLY).for_each(|lane| set_lane(&mut elsewhere, lane));
        if !preferred {
            elsewhere = elsewhere.map(|word| !word);
        }
        let probed = if states <= self.max_passes * STATES_PER_PASS { states } else { 1 };
        for start in (0..probed).step_by(STATES_PER_PASS) {
            let count = STATES_PER_PASS.min(probed - start);
            self.term.clear();
            self.term.resize(states, elsewhere);
            for (place, words) in self.term[start..][..count].iter_mut().enumerate() {
                for lane in [ALL_BUT + place, ONLY + place] {
                    words[lane / 64] ^= 1 << (lane % 64);
                }
            }
            let root = machine.run(path, member, &self.term, V::splat(true))?;
            let mut is_open = false;
            for (place, test) in member.subgraph.tests.iter().enumerate() {
                let met = test.met(root).words();
                self.extremes[place] = [has_lane(&met, NOWHERE), has_lane(&met, EVERYWHERE)];
                if self.extremes[place] != [false, true] {
                    continue;
                }
                is_open = true;
                let [necessary, sufficient] = &mut self.found[place];
                for offset in 0..count {
                    if !has_lane(&met, ALL_BUT + offset) {
                        necessary.push((start + offset) as u32);
                    }
                    if has_lane(&met, ONLY + offset) {
                        sufficient.push((start + offset) as u32);
                    }
                }
                has_found |= necessary.len() + sufficient.len() > 0;
            }
            if !is_open {
                break;
            }
        }
        Ok(has_found)
    }

    /// The second pass, with two lanes for each test: the term is preferred at just the necessary
    /// states, and at all but the sufficient ones.
    #[inline(always)]
    fn try_converses<V: Lanes>(
        &mut self,
        machine: &mut Machine<V>,
        path: &Path,
        member: &Member,
        preferred: bool,
    ) -> Result<Words, StopReason> {
        const ODD_LANES: u64 = 0xaaaa_aaaa_aaaa_aaaa;
        let (tests, mut converses) = (&member.subgraph.tests, Words::default());
        // A state that is both necessary and sufficient leaves nothing to ask.
        if let ([_], [necessary, sufficient]) = (&tests[..], &self.found[0])
            && necessary.len() == 1
            && necessary == sufficient
        {
            set_lane(&mut converses, 0);
            return Ok(converses);
        }
        self.term.clear();
        self.term.resize(member.subgraph.state_count(), [if preferred { ODD_LANES } else { !ODD_LANES }; _]);
        for (lane, states) in self.found[..tests.len()].iter().flatten().take(LANES).enumerate() {
            for &state in states {
                self.term[state as usize][lane / 64] ^= 1 << (lane % 64);
            }
        }
        let root = machine.run(path, member, &self.term, V::splat(true))?;
        for (place, test) in tests.iter().take(LANES / 2).enumerate() {
            let met = test.met(root).words();
            for (lane, expected) in [(2 * place, true), (2 * place + 1, false)] {
                if has_lane(&met, lane) == expected {
                    set_lane(&mut converses, lane);
                }
            }
        }
        Ok(converses)
    }
}
