//! LTL: a formula fails if the product of the structure with its [`Tableau`] has a fair cycle.
//!
//! A step of the product has two halves. The automaton reads a state and moves, and then the structure moves along
//! a row. States that share a row thus share its edges, as they do in the structure.

use std::ops::Range;

use hashbrown::HashMap;

use super::tableau::Tableau;
use super::view::{Path, View};
use crate::base::{BitSet, Jagged, Meter, StopReason, components};
use crate::lang::{Gate, Gates, Linear};
use crate::logic::NodeId;
use crate::model::{Arena, Misses, PropId, RowId, StateId, StateSet};

/// The work for one edge of the product, in each pass over it.
const EDGE_WORK: usize = 15;
/// So many of the automaton's states have a table for their nodes. Most automata have no more.
const TABLED_STATES: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    State(StateId),
    Row(RowId),
}

/// A node of the product and the index of one of its edges.
type Edge = (usize, usize);

/// What all edges so far have failed to do.
#[derive(Debug, Clone)]
struct Lacks {
    misses: Misses,
    /// `None` before the first move of the automaton.
    postponed: Option<Vec<NodeId>>,
}

impl Lacks {
    const ALL: Self = Self { misses: Misses::MAX, postponed: None };

    fn is_none(&self) -> bool {
        self.misses == 0 && self.postponed.as_ref().is_some_and(Vec::is_empty)
    }
}

/// The nodes' numbers plus one, or else 0.
struct Numbers {
    states: usize,
    places: usize,
    tables: [Vec<u32>; TABLED_STATES],
    others: HashMap<(Place, u32), u32>,
}

impl Numbers {
    fn new(arena: &Arena) -> Self {
        let states = arena.state_count();
        Self { states, places: states + arena.row_count(), tables: Default::default(), others: HashMap::new() }
    }

    #[inline]
    fn of(&mut self, (place, own): (Place, u32)) -> &mut u32 {
        let Some(table) = self.tables.get_mut(own as usize) else {
            return self.others.entry((place, own)).or_insert(0);
        };
        if table.is_empty() {
            *table = vec![0; self.places];
        }
        match place {
            Place::State(state) => &mut table[state.index()],
            Place::Row(row) => &mut table[self.states + row.index()],
        }
    }
}

/// The `p` of `G p`, if it does not look back. The whole then holds just if `p` holds from every reachable state, and
/// the product needs no copy of the structure for the time before `p` fails.
pub(super) fn under_globally(gates: &Gates) -> Option<Gates> {
    let root = gates[gates.root()];
    let looks_back = gates.nodes().iter().any(|node| matches!(node.label, Gate::Linear(linear) if linear.is_past()));
    (root.label == Gate::Linear(Linear::Globally) && !looks_back).then(|| gates.subformula(root.right))
}

/// The search for a path that breaks one formula.
pub(super) struct Product<'a> {
    view: &'a View<'a>,
    arena: &'a Arena,
    /// For each constraint, the states that ask, and those that answer.
    compassion: &'a [[StateSet; 2]],
    tableau: Tableau,
    /// The atoms' values that occur, and for each state that was reached, the number of its own.
    letters: HashMap<BitSet<PropId>, u32>,
    letter_of: Vec<Option<u32>>,
    /// By the automaton's state and the letter.
    expansions: HashMap<(u32, u32), Range<usize>>,
    /// In the order of their distance from the roots, each with the automaton's state.
    nodes: Vec<(Place, u32)>,
    arrivals: Vec<Option<(u32, u32)>>,
    edges: Jagged<u32>,
    /// For each node at a state, the transition of its first edge.
    first_transitions: Vec<u32>,
}

impl<'a> Product<'a> {
    pub fn new(view: &'a View, gates: &Gates, compassion: &'a [[StateSet; 2]]) -> Self {
        let arena = view.structure.arena();
        Self {
            view,
            arena,
            compassion,
            tableau: Tableau::new(gates, |atom| view.is_of_step(atom)),
            letters: HashMap::new(),
            letter_of: vec![None; arena.state_count()],
            expansions: HashMap::new(),
            nodes: Vec::new(),
            arrivals: Vec::new(),
            edges: Jagged::default(),
            first_transitions: Vec::new(),
        }
    }

    /// A fair lasso from one of the roots that breaks the formula. Unless `is_wanted`, the path is left empty.
    pub fn violation(
        &mut self,
        roots: &[StateId],
        is_wanted: bool,
        meter: &mut Meter,
    ) -> Result<Option<Path>, StopReason> {
        // Where each path can go on fairly, it is enough to find a bad beginning.
        let can_go_on =
            self.compassion.is_empty() && self.arena.rows().all(|row| !self.arena.row(row).targets.is_empty());
        if self.build(roots, can_go_on && !is_wanted, meter)? {
            return Ok(Some(Path::default()));
        }
        let component = self.fair_components(meter)?;
        let is_entry = |&node: &usize| component[node].is_some() && matches!(self.nodes[node].0, Place::State(_));
        let Some(entry) = (0..self.nodes.len()).find(is_entry) else { return Ok(None) };
        if is_wanted { self.lasso(entry, &component, meter).map(Some) } else { Ok(Some(Path::default())) }
    }

    /// Finds the nodes and their edges. With `stops_early`, it returns true as soon as the automaton owes nothing.
    fn build(&mut self, roots: &[StateId], stops_early: bool, meter: &mut Meter) -> Result<bool, StopReason> {
        self.nodes = roots.iter().map(|&root| (Place::State(root), Tableau::START)).collect();
        (self.arrivals, self.edges, self.first_transitions) = (vec![None; roots.len()], Jagged::default(), Vec::new());
        let (mut numbers, mut targets) = (Numbers::new(self.arena), Vec::new());
        while let Some(&(place, own)) = self.nodes.get(self.edges.len()) {
            let first = match place {
                Place::State(_) if stops_early && self.tableau.owes_nothing(own) => return Ok(true),
                Place::State(state) => {
                    let (range, row) = (self.transitions(state, own, meter)?, Place::Row(self.arena.row_of(state)));
                    targets.extend(self.tableau.transitions[range.clone()].iter().map(|next| (row, next.target)));
                    range.start
                }
                Place::Row(row) => {
                    targets.extend(self.arena.row(row).targets.iter().map(|&state| (Place::State(state), own)));
                    0
                }
            };
            meter.tick(EDGE_WORK * (1 + targets.len()))?;
            let source = self.edges.len() as u32;
            self.first_transitions.push(first as u32);
            self.edges.push(targets.drain(..).zip(0..).map(|(target, index)| {
                let number = numbers.of(target);
                if *number == 0 {
                    self.nodes.push(target);
                    self.arrivals.push(Some((source, index)));
                    *number = self.nodes.len() as u32;
                }
                *number - 1
            }));
        }
        Ok(false)
    }

    fn transitions(&mut self, state: StateId, own: u32, meter: &mut Meter) -> Result<Range<usize>, StopReason> {
        let fresh = self.letters.len() as u32;
        let letter = *self.letter_of[state.index()]
            .get_or_insert_with(|| *self.letters.entry(self.view.letter(state)).or_insert(fresh));
        if let Some(known) = self.expansions.get(&(own, letter)) {
            return Ok(known.clone());
        }
        let first = self.tableau.transitions.len();
        self.tableau.expand(own, &self.view.letter(state), meter)?;
        self.expansions.insert((own, letter), first..self.tableau.transitions.len());
        Ok(first..self.tableau.transitions.len())
    }

    fn target(&self, (node, index): Edge) -> usize {
        self.edges[node][index] as usize
    }

    fn postponed(&self, (node, index): Edge) -> &[NodeId] {
        &self.tableau.transitions[self.first_transitions[node] as usize + index].postponed
    }

    /// Whether the edge does something that is lacking.
    fn helps(&self, lacks: &Lacks, edge: Edge) -> bool {
        match (self.nodes[edge.0].0, &lacks.postponed) {
            (Place::Row(row), _) => lacks.misses & !self.arena.misses(row, edge.1) != 0,
            (_, Some(untils)) => untils.iter().any(|until| !self.postponed(edge).contains(until)),
            (_, None) => true,
        }
    }

    fn take(&self, lacks: &mut Lacks, edge: Edge) {
        match (self.nodes[edge.0].0, &mut lacks.postponed) {
            (Place::Row(row), _) => lacks.misses &= self.arena.misses(row, edge.1),
            (_, Some(untils)) => untils.retain(|until| self.postponed(edge).contains(until)),
            (_, none) => *none = Some(self.postponed(edge).to_vec()),
        }
    }

    fn is_in(&self, node: usize, states: &StateSet) -> bool {
        matches!(self.nodes[node].0, Place::State(state) if states.contains(state))
    }

    /// For each node on a cycle that is fair and accepting, its strongly connected component.
    ///
    /// A component in which a compassion constraint asks but is never answered loses the states that ask, and what is
    /// left of it is looked at again.
    fn fair_components(&self, meter: &mut Meter) -> Result<Vec<Option<u32>>, StopReason> {
        let nodes = 0..self.nodes.len();
        let mut is_alive = vec![true; nodes.len()];
        loop {
            meter.tick(EDGE_WORK * (nodes.len() + self.edges.items().len()))?;
            let edge = |node: usize, index: usize| {
                let target = *self.edges[node].get(index).filter(|_| is_alive[node])? as usize;
                Some(is_alive[target].then_some(target))
            };
            let (component, count) = components(nodes.len(), edge);
            let mut lacks = vec![Lacks::ALL; count];
            for node in nodes.clone() {
                let inner = (0..self.edges[node].len())
                    .filter(|&index| component[self.target((node, index))] == component[node]);
                inner.for_each(|index| self.take(&mut lacks[component[node] as usize], (node, index)));
            }
            nodes.clone().for_each(|node| is_alive[node] &= lacks[component[node] as usize].is_none());
            let mut is_stable = true;
            for [asks, answers] in self.compassion {
                meter.tick(5 * nodes.len())?;
                let mut is_answered = vec![false; count];
                nodes.clone().for_each(|node| is_answered[component[node] as usize] |= self.is_in(node, answers));
                for node in
                    nodes.clone().filter(|&node| !is_answered[component[node] as usize] && self.is_in(node, asks))
                {
                    is_stable &= !std::mem::take(&mut is_alive[node]);
                }
            }
            if is_stable {
                return Ok(component
                    .into_iter()
                    .zip(is_alive)
                    .map(|(own, is_alive)| is_alive.then_some(own))
                    .collect());
            }
        }
    }

    /// The shortest way to the entry, and a cycle through it that does all that its component can.
    fn lasso(&self, entry: usize, component: &[Option<u32>], meter: &mut Meter) -> Result<Path, StopReason> {
        let is_inside = |node: usize| component[node] == component[entry];
        let arrival = |node: usize| self.arrivals[node].map(|(source, index)| (source as usize, index as usize));
        let mut stem: Vec<Edge> = std::iter::successors(arrival(entry), |edge| arrival(edge.0)).collect();
        stem.reverse();
        let is_met =
            |answers: &&StateSet| (0..self.nodes.len()).any(|node| is_inside(node) && self.is_in(node, answers));
        let mut wanted: Vec<&StateSet> = self.compassion.iter().map(|pair| &pair[1]).filter(is_met).collect();
        let (mut cycle, mut at, mut lacks) = (Vec::new(), entry, Lacks::ALL);
        while !lacks.is_none() || !wanted.is_empty() || at != entry {
            let is_goal = |edge: Edge| match lacks.is_none() && wanted.is_empty() {
                true => self.target(edge) == entry,
                false => self.helps(&lacks, edge) || wanted.iter().any(|answers| self.is_in(edge.0, answers)),
            };
            for edge in self.shortest_path(at, is_inside, is_goal, meter)? {
                self.take(&mut lacks, edge);
                wanted.retain(|answers| !self.is_in(edge.0, answers));
                at = self.target(edge);
                cycle.push(edge);
            }
        }
        // Each step is an edge from a state and one from its row.
        let steps = |edges: &[Edge]| -> Vec<(Place, usize)> {
            edges.chunks_exact(2).map(|step| (self.nodes[step[0].0].0, step[1].1)).collect()
        };
        let (mut stem, mut cycle) = (steps(&stem), steps(&cycle));
        while stem.pop_if(|last| cycle.last() == Some(last)).is_some() {
            cycle.rotate_right(1);
        }
        let Place::State(start) = stem.first().unwrap_or(&cycle[0]).0 else { unreachable!("a step starts at a state") };
        Ok(Path { start, moves: stem.iter().chain(&cycle).map(|step| step.1).collect(), loops_to: Some(stem.len()) })
    }

    /// The fewest edges within a component, the last of which is a goal. There must be one.
    fn shortest_path(
        &self,
        start: usize,
        is_inside: impl Fn(usize) -> bool,
        is_goal: impl Fn(Edge) -> bool,
        meter: &mut Meter,
    ) -> Result<Vec<Edge>, StopReason> {
        let (mut queue, mut arrivals) = (std::collections::VecDeque::from([start]), HashMap::<usize, Edge>::new());
        while let Some(node) = queue.pop_front() {
            meter.tick(EDGE_WORK * self.edges[node].len())?;
            for edge in
                (0..self.edges[node].len()).map(|index| (node, index)).filter(|&edge| is_inside(self.target(edge)))
            {
                if is_goal(edge) {
                    let back = std::iter::successors(Some(edge), |edge| arrivals.get(&edge.0).copied());
                    return Ok(back.collect::<Vec<_>>().into_iter().rev().collect());
                } else if self.target(edge) != start && arrivals.try_insert(self.target(edge), edge).is_ok() {
                    queue.push_back(self.target(edge));
                }
            }
        }
        unreachable!("the component has every goal")
    }
}
