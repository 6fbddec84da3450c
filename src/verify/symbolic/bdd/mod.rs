//! Binary decision diagrams with complement edges, on OxiDD.
//!
//! Each *bit* has two variables that are next to each other in the order: its value now, and after a step. An input has
//! a bit of which only the first is used.

mod kernel;
mod store;

use std::hash::{Hash, Hasher};

use hashbrown::{HashMap, HashSet};
use num_bigint::BigUint;
use oxidd::bcdd::BCDDFunction;
use oxidd::{Edge, Function, Manager, ManagerRef};

use kernel::{Kernel, Nodes, not};
pub(crate) use store::{Failure, Store};

pub(crate) type Bit = usize;
/// A variable of the diagrams.
pub(crate) type Slot = u32;
/// A value for each slot.
pub(crate) type Point = Vec<bool>;

pub(crate) fn slot(bit: Bit, is_next: bool) -> Slot {
    2 * bit as Slot + Slot::from(is_next)
}

/// A Boolean function, or the set where it is true. Two are equal just if they mean the same.
#[derive(Clone)]
pub(crate) struct Bdd {
    function: BCDDFunction,
    store: Store,
}

impl PartialEq for Bdd {
    fn eq(&self, other: &Self) -> bool {
        self.function == other.function
    }
}

impl Eq for Bdd {}

impl Hash for Bdd {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.function.hash(state);
    }
}

/// Runs the kernel on the edges of some diagrams. It is a macro, as a closure cannot name the type of OxiDD's manager.
macro_rules! operate {
    ($store:expr, |$kernel:ident $(, $edge:ident = $operand:ident)*| $body:expr) => {{
        let (store, mut gauge) = (&$store, $store.gauge());
        let function = store.0.manager.with_manager_shared(|nodes| {
            gauge.tidy(nodes);
            $(let $edge = $operand.function.as_edge(nodes);)*
            let made = gauge.failure.map_or_else(|| gauge.step(), Err).and_then(|()| {
                let $kernel = &mut Kernel { nodes, gauge: &mut gauge };
                $body.map(|made| BCDDFunction::from_edge(nodes, made.into_edge()))
            });
            made.map_err(|failure| gauge.failure = Some(failure)).ok()
        });
        function.map_or_else(|| store.constant(false), |function| Bdd { function, store: Store::clone(store) })
    }};
}

impl Store {
    pub fn constant(&self, value: bool) -> Bdd {
        Bdd { function: self.0.constants[usize::from(value)].clone(), store: self.clone() }
    }

    /// That these slots, which must differ, have these values.
    pub fn cube(&self, literals: impl IntoIterator<Item = (Slot, bool)>) -> Bdd {
        let mut literals: Vec<(Slot, bool)> = literals.into_iter().collect();
        operate!(self, |kernel| {
            literals.iter_mut().for_each(|literal| literal.0 = kernel.nodes.var_to_level(literal.0));
            literals.sort_unstable();
            literals.iter().rev().fold(kernel.constant(true), |rest, &(level, value)| {
                let (rest, no) = (rest?, kernel.constant(false)?);
                kernel.gauge.step()?;
                if value { kernel.node(level, rest, no) } else { kernel.node(level, no, rest) }
            })
        })
    }

    /// The slots as a set to quantify over.
    pub fn set_of(&self, slots: impl IntoIterator<Item = Slot>) -> Bdd {
        self.cube(slots.into_iter().map(|slot| (slot, true)))
    }

    /// Neighbours are joined first, which keeps what is made on the way small.
    pub fn all(&self, parts: impl IntoIterator<Item = Bdd>) -> Bdd {
        let mut parts: Vec<Bdd> = parts.into_iter().collect();
        while parts.len() > 1 {
            parts = parts.chunks(2).map(|pair| pair[0].and(&pair[pair.len() - 1])).collect();
        }
        parts.pop().unwrap_or_else(|| self.constant(true))
    }

    pub fn any(&self, parts: impl IntoIterator<Item = Bdd>) -> Bdd {
        self.all(parts.into_iter().map(|part| part.not())).not()
    }
}

impl Bdd {
    pub fn store(&self) -> &Store {
        &self.store
    }

    pub fn is(&self, value: bool) -> bool {
        self.function == self.store.0.constants[usize::from(value)]
    }

    pub fn is_empty(&self) -> bool {
        self.is(false)
    }

    pub fn not(&self) -> Self {
        let function = self.function.with_manager_shared(|nodes, f| BCDDFunction::from_edge_ref(nodes, &not(f)));
        Self { function, store: self.store.clone() }
    }

    /// Itself, or else its negation.
    pub fn signed(&self, is_positive: bool) -> Self {
        if is_positive { self.clone() } else { self.not() }
    }

    pub fn and(&self, other: &Self) -> Self {
        operate!(self.store, |kernel, f = self, g = other| kernel.and(f, g))
    }

    pub fn or(&self, other: &Self) -> Self {
        operate!(self.store, |kernel, f = self, g = other| kernel.or(f, g))
    }

    pub fn minus(&self, other: &Self) -> Self {
        operate!(self.store, |kernel, f = self, g = other| kernel.and(f, &not(g)))
    }

    /// `yes` where it is true, and `no` elsewhere.
    pub fn choose(&self, yes: &Self, no: &Self) -> Self {
        match () {
            () if yes == no || self.is(true) => yes.clone(),
            () if self.is(false) => no.clone(),
            () => self.and(yes).or(&no.minus(self)),
        }
    }

    pub fn xor(&self, other: &Self) -> Self {
        if self == other { self.store.constant(false) } else { self.choose(&other.not(), other) }
    }

    pub fn iff(&self, other: &Self) -> Self {
        if self == other { self.store.constant(true) } else { self.choose(other, &other.not()) }
    }

    pub fn meets(&self, other: &Self) -> bool {
        operate!(self.store, |kernel, f = self, g = other| kernel.meets(f, g).and_then(|meets| kernel.constant(meets)))
            .is(true)
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        !self.meets(&other.not())
    }

    /// The conjunction, for some values of the slots of a [`Store::set_of`].
    pub fn product(&self, other: &Self, slots: &Self) -> Self {
        operate!(self.store, |kernel, f = self, g = other, cube = slots| kernel.product(f, g, cube))
    }

    pub fn exists(&self, slots: &Self) -> Self {
        self.product(&self.store.constant(true), slots)
    }

    /// It must read only one of the two states.
    pub fn shifted(&self, is_next: bool) -> Self {
        operate!(self.store, |kernel, f = self| kernel.shift(f, is_next))
    }

    /// The same within `care`, and mostly smaller.
    pub fn simplified(&self, care: &Self) -> Self {
        operate!(self.store, |kernel, f = self, g = care| kernel.simplify(f, g))
    }

    pub fn size(&self) -> usize {
        self.function.node_count()
    }

    /// The slots that it reads, sorted.
    pub fn support(&self) -> Vec<Slot> {
        fn visit<M: Nodes>(nodes: &M, f: &M::Edge, seen: &mut HashSet<usize>, slots: &mut HashSet<Slot>) {
            if nodes.constant(f).is_none() && seen.insert(f.node_id()) {
                slots.insert(nodes.level_to_var(nodes.level_of(f)));
                nodes.split(f, nodes.level_of(f)).iter().for_each(|child| visit(nodes, child, seen, slots));
            }
        }
        let mut slots = HashSet::new();
        self.function.with_manager_shared(|nodes, f| visit(nodes, f, &mut HashSet::new(), &mut slots));
        let mut slots: Vec<Slot> = slots.into_iter().collect();
        slots.sort_unstable();
        slots
    }

    /// How many values of so many slots it has. It must read no others.
    pub fn count(&self, slots: usize) -> BigUint {
        // A node's count is over all the slots, so it is the mean of its children's.
        fn visit<M: Nodes>(nodes: &M, f: &M::Edge, all: &BigUint, known: &mut HashMap<usize, BigUint>) -> BigUint {
            let plain = f.with_tag(Default::default());
            let count = match known.get(&f.node_id()) {
                _ if nodes.constant(f).is_some() => all.clone(),
                Some(count) => count.clone(),
                None => {
                    let [high, low] = nodes.split(&plain, nodes.level_of(f));
                    let count: BigUint = (visit(nodes, &high, all, known) + visit(nodes, &low, all, known)) >> 1u8;
                    known.entry(f.node_id()).or_insert(count).clone()
                }
            };
            if *plain == *f { count } else { all - count }
        }
        let all = BigUint::from(1u8) << slots;
        self.function.with_manager_shared(|nodes, f| visit(nodes, f, &all, &mut HashMap::new()))
    }

    /// One of its points. Each slot in turn has the value that it has in `wish`, if it still can.
    pub fn pick(&self, mut wish: Point) -> Option<Point> {
        fn descend<M: Nodes>(nodes: &M, f: &M::Edge, point: &mut Point) {
            if nodes.constant(f).is_none() {
                let children = nodes.split(f, nodes.level_of(f));
                let value = &mut point[nodes.level_to_var(nodes.level_of(f)) as usize];
                *value ^= nodes.constant(&children[usize::from(!*value)]) == Some(false);
                descend(nodes, &children[usize::from(!*value)], point);
            }
        }
        self.function.with_manager_shared(|nodes, f| {
            wish.resize(nodes.num_levels() as usize, false);
            descend(nodes, f, &mut wish);
        });
        (!self.is_empty()).then_some(wish)
    }

    /// The same in another store, where `slots` gives each slot its place. It is quantified over those that have none.
    pub fn copied_to(&self, store: &Store, slots: &HashMap<Slot, Slot>) -> Self {
        type Branch = (Slot, [usize; 2]);
        // The nodes, children first, after the two constants.
        fn list<M: Nodes>(
            nodes: &M,
            f: &M::Edge,
            places: &mut HashMap<(usize, bool), usize>,
            all: &mut Vec<Branch>,
        ) -> usize {
            let key = (f.node_id(), f.tag() == Default::default());
            nodes.constant(f).map(usize::from).or(places.get(&key).copied()).unwrap_or_else(|| {
                let children = nodes.split(f, nodes.level_of(f)).map(|child| list(nodes, &child, places, all));
                all.push((nodes.level_to_var(nodes.level_of(f)), children));
                *places.entry(key).or_insert(all.len() + 1)
            })
        }
        let (mut all, mut copies) = (Vec::new(), vec![store.constant(false), store.constant(true)]);
        let root = self.function.with_manager_shared(|nodes, f| list(nodes, f, &mut HashMap::new(), &mut all));
        for (slot, children) in all {
            let [high, low] = children.map(|child| &copies[child]);
            copies.push(slots.get(&slot).map_or_else(|| high.or(low), |&slot| store.set_of([slot]).choose(high, low)));
        }
        copies.swap_remove(root)
    }

    pub fn contains(&self, point: &[bool]) -> bool {
        fn descend<M: Nodes>(nodes: &M, f: &M::Edge, point: &[bool]) -> bool {
            nodes.constant(f).unwrap_or_else(|| {
                let value = point[nodes.level_to_var(nodes.level_of(f)) as usize];
                descend(nodes, &nodes.split(f, nodes.level_of(f))[usize::from(!value)], point)
            })
        }
        self.function.with_manager_shared(|nodes, f| descend(nodes, f, point))
    }
}
