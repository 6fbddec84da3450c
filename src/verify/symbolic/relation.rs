//! A transition relation, kept as a conjunction of clusters. A slot is quantified as soon as no later cluster reads it.

use hashbrown::{HashMap, HashSet};

use super::bdd::{Bdd, Bit, Slot, Store, slot};

/// Two clusters are joined if the result has no more nodes than this, or than they have together.
const CLUSTER_SIZE: usize = 5000;
/// A relation in one piece makes the best use of the cache, so that may have more.
const SINGLE_SIZE: usize = 60_000;
/// The work that may go into finding that out, for each node that it may have.
const WORK_PER_NODE: u64 = 2000;
/// With more clusters than this, they are taken in the order that they have.
const MOST_SCHEDULED: usize = 300;

#[derive(Clone)]
pub(super) struct Cluster {
    pub bdd: Bdd,
    support: Vec<Slot>,
    size: usize,
}

impl Cluster {
    pub fn new(bdd: Bdd) -> Self {
        Self { support: bdd.support(), size: bdd.size(), bdd }
    }

    /// The middle one of the next state's slots that it reads, or else of all.
    pub fn place(&self) -> Option<Slot> {
        let next: Vec<Slot> = self.support.iter().copied().filter(|slot| slot % 2 == 1).collect();
        next.get(next.len() / 2).or(self.support.get(self.support.len() / 2)).copied()
    }
}

fn readers<'a>(clusters: impl IntoIterator<Item = &'a Cluster>) -> HashMap<Slot, usize> {
    let mut readers = HashMap::new();
    clusters.into_iter().flat_map(|own| &own.support).for_each(|&slot| *readers.entry(slot).or_default() += 1);
    readers
}

/// Joins neighbours for as long as they stay small. A `hidden` slot that only one cluster reads is quantified there.
pub(super) fn clustered(store: &Store, mut clusters: Vec<Cluster>, hidden: &HashSet<Slot>) -> Vec<Cluster> {
    let mut refused: HashSet<[Bdd; 2]> = HashSet::new();
    loop {
        let (readers, before) = (readers(&clusters), clusters.len());
        let local = |group: &[&Cluster]| {
            let own = self::readers(group.iter().copied()).into_iter();
            store.set_of(own.filter(|(slot, count)| hidden.contains(slot) && readers[slot] == *count).map(|own| own.0))
        };
        let (mut rest, mut joined) = (clusters.iter().peekable(), Vec::new());
        while let Some(first) = rest.next() {
            let both = rest.peek().filter(|second| refused.insert([first.bdd.clone(), second.bdd.clone()]));
            let both = both.and_then(|second| {
                let (most, local) = (CLUSTER_SIZE.max(first.size + second.size), local(&[first, second]));
                let both = store.attempt(most as u64 * WORK_PER_NODE, || first.bdd.product(&second.bdd, &local))?;
                (both.size() <= most).then(|| Cluster::new(both))
            });
            joined.push(match (both, local(&[first])) {
                (Some(both), _) => rest.next().map_or(first.clone(), |_| both),
                (None, local) if local.is(true) => first.clone(),
                (None, local) => Cluster::new(first.bdd.exists(&local)),
            });
        }
        clusters = joined;
        if clusters.len() == before {
            let single = (before > 1).then(|| single(&clusters, &store.constant(true), hidden, SINGLE_SIZE));
            return single.flatten().unwrap_or(clusters);
        }
    }
}

/// All in one, from the `sources` alone, if that has no more than so many nodes.
fn single(clusters: &[Cluster], sources: &Bdd, hidden: &HashSet<Slot>, most: usize) -> Option<Vec<Cluster>> {
    let store = sources.store();
    let chain = Chain::new(store, clusters, &sources.support(), &Vec::from_iter(hidden.iter().copied()));
    let all = store.attempt(most as u64 * WORK_PER_NODE, || chain.apply(sources.clone()))?;
    (all.size() <= most).then(|| vec![Cluster::new(all)])
}

/// The clusters in some order, each with the slots to quantify once it is in.
#[derive(Clone)]
pub(super) struct Chain(Vec<(Bdd, Bdd)>);

impl Chain {
    /// It will be applied to functions of the `given` slots, and removes the `bound` ones.
    pub fn new(store: &Store, clusters: &[Cluster], given: &[Slot], bound: &[Slot]) -> Self {
        let (mut readers, mut rest) = (readers(clusters), Vec::from_iter(clusters.iter().rev()));
        let (mut present, is_bound): (HashSet<Slot>, HashSet<Slot>) =
            (given.iter().copied().collect(), bound.iter().copied().collect());
        let mut unread: Vec<Slot> = bound.iter().copied().filter(|slot| !readers.contains_key(slot)).collect();
        let mut links = Vec::new();
        while !rest.is_empty() {
            let gain = |slot: &Slot| {
                2 * i64::from(is_bound.contains(slot) && readers[slot] == 1) - i64::from(!present.contains(slot))
            };
            let first = if rest.len() > MOST_SCHEDULED { rest.len() - 1 } else { 0 };
            let best = (first..rest.len()).max_by_key(|&own| rest[own].support.iter().map(gain).sum::<i64>());
            let cluster = rest.remove(best.unwrap_or(0));
            for slot in &cluster.support {
                let left = readers.entry(*slot).and_modify(|count| *count -= 1).or_default();
                unread.extend((*left == 0 && is_bound.contains(slot)).then_some(slot));
            }
            present.extend(&cluster.support);
            links.push((cluster.bdd.clone(), store.set_of(unread.drain(..))));
        }
        links.extend(links.is_empty().then(|| (store.constant(true), store.set_of(unread))));
        Self(links)
    }

    pub fn apply(&self, start: Bdd) -> Bdd {
        self.0.iter().fold(start, |so_far, (cluster, bound)| so_far.product(cluster, bound))
    }
}

#[derive(Clone)]
pub(super) struct Relation {
    pub clusters: Vec<Cluster>,
    forward: Chain,
    backward: Chain,
}

pub(super) fn slots(bits: &[Bit], is_next: bool) -> Vec<Slot> {
    bits.iter().map(|&bit| slot(bit, is_next)).collect()
}

impl Relation {
    /// `bits` are those of a state.
    pub fn new(store: &Store, clusters: Vec<Cluster>, bits: &[Bit], inputs: &[Slot]) -> Self {
        let [forward, backward] = [false, true].map(|is_next| {
            let given = slots(bits, is_next);
            Chain::new(store, &clusters, &given, &[&given, inputs].concat())
        });
        Self { clusters, forward, backward }
    }

    /// The same, with as few clusters as may be.
    pub fn joined(store: &Store, clusters: Vec<Cluster>, bits: &[Bit], inputs: &[Slot]) -> Self {
        Self::new(store, clustered(store, clusters, &HashSet::new()), bits, inputs)
    }

    /// One that is the same from the `reached` states, and quicker. The `hidden` inputs need not stay.
    pub fn confined(&self, reached: &Bdd, bits: &[Bit], inputs: &[Slot], hidden: &HashSet<Slot>) -> Self {
        let store = reached.store();
        let simpler = |own: &Cluster| Some(Cluster::new(own.bdd.simplified(reached))).filter(|new| new.size < own.size);
        let clusters = self.clusters.iter().map(|own| simpler(own).unwrap_or_else(|| own.clone())).collect();
        let clusters = clustered(store, clusters, hidden);
        // Where the relation has only the reachable sources, a preimage wastes no work on others.
        let most = if let [only] = &clusters[..] { 2 * only.size } else { SINGLE_SIZE };
        Self::new(store, single(&clusters, reached, hidden, most).unwrap_or(clusters), bits, inputs)
    }

    /// The states with a step that meets a condition.
    pub fn sources(&self, condition: Bdd) -> Bdd {
        self.backward.apply(condition)
    }

    /// The successors. The sources may speak of the next state, and of the inputs that the clusters still have.
    pub fn image(&self, sources: &Bdd) -> Bdd {
        self.forward.apply(sources.clone()).shifted(false)
    }

    /// The states with a step into the targets that meets a condition on its source and its inputs.
    pub fn preimage(&self, targets: &Bdd, condition: Option<&Bdd>) -> Bdd {
        let targets = targets.shifted(true);
        self.sources(condition.map_or(targets.clone(), |condition| targets.and(condition)))
    }
}
