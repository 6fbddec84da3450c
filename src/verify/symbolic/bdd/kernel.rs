//! The recursions over OxiDD's nodes, which count their work and can be stopped at any node.
//!
//! OxiDD keeps the nodes, the cache and the garbage. Its own operations cannot be interrupted, so none of them is used,
//! and their names are free to key the cache.

use oxidd_core::util::{Borrowed, EdgeDropGuard};
use oxidd_core::{ApplyCache, DiagramRules, Edge, HasApplyCache, HasLevel, LevelNo, Manager, Node};
use oxidd_rules_bdd::complement_edge::{BCDDOp, BCDDTerminal, EdgeTag};

use super::store::{Failure, Gauge};

/// The keys of a shift to the current state, and to the next.
const SHIFTS: [BCDDOp; 2] = [BCDDOp::Forall, BCDDOp::Unique];

pub(super) trait Nodes:
    Manager<EdgeTag = EdgeTag, Terminal = BCDDTerminal, InnerNode: HasLevel> + HasApplyCache<Self, BCDDOp>
{
    #[inline(always)]
    fn level_of(&self, f: &Self::Edge) -> LevelNo {
        self.get_node(f).level()
    }

    #[inline(always)]
    fn constant(&self, f: &Self::Edge) -> Option<bool> {
        self.get_node(f).is_any_terminal().then(|| f.tag() == EdgeTag::None)
    }

    /// The function where the variable of this level is true, and where it is false.
    #[inline(always)]
    fn split<'e>(&'e self, f: &'e Self::Edge, level: LevelNo) -> [Borrowed<'e, Self::Edge>; 2] {
        match self.get_node(f) {
            Node::Inner(node) if node.level() == level => {
                [Self::Rules::cofactor(f.tag(), node, 0), Self::Rules::cofactor(f.tag(), node, 1)]
            }
            _ => [f.borrowed(), f.borrowed()],
        }
    }
}

impl<M> Nodes for M where
    M: Manager<EdgeTag = EdgeTag, Terminal = BCDDTerminal, InnerNode: HasLevel> + HasApplyCache<M, BCDDOp>
{
}

#[inline(always)]
pub(super) fn not<E: Edge<Tag = EdgeTag>>(f: &E) -> Borrowed<'_, E> {
    f.with_tag(!f.tag())
}

pub(super) struct Kernel<'a, M> {
    pub nodes: &'a M,
    pub gauge: &'a mut Gauge,
}

type Owned<'a, M> = EdgeDropGuard<'a, M>;
type Made<'a, M> = Result<Owned<'a, M>, Failure>;

impl<'a, M: Nodes> Kernel<'a, M> {
    #[inline(always)]
    pub fn copy(&self, f: &M::Edge) -> Owned<'a, M> {
        EdgeDropGuard::new(self.nodes, self.nodes.clone_edge(f))
    }

    #[inline(always)]
    pub fn constant(&self, value: bool) -> Made<'a, M> {
        let truth = self.nodes.get_terminal(BCDDTerminal).map_err(|_| Failure::OutOfNodes)?;
        let tag = if value { EdgeTag::None } else { EdgeTag::Complemented };
        Ok(EdgeDropGuard::new(self.nodes, truth.with_tag_owned(tag)))
    }

    #[inline(always)]
    fn negated(&self, f: Owned<'a, M>) -> Owned<'a, M> {
        let tag = !f.tag();
        EdgeDropGuard::new(self.nodes, f.into_edge().with_tag_owned(tag))
    }

    #[inline(always)]
    pub fn node(&self, level: LevelNo, high: Owned<'a, M>, low: Owned<'a, M>) -> Made<'a, M> {
        let reduced = M::Rules::reduce(self.nodes, level, [high.into_edge(), low.into_edge()]);
        Ok(EdgeDropGuard::new(self.nodes, reduced.then_insert(self.nodes, level).map_err(|_| Failure::OutOfNodes)?))
    }

    #[inline(always)]
    fn cached(
        &mut self,
        op: BCDDOp,
        key: &[Borrowed<M::Edge>],
        compute: impl FnOnce(&mut Self) -> Made<'a, M>,
    ) -> Made<'a, M> {
        if let Some(known) = self.nodes.apply_cache().get(self.nodes, op, key) {
            return Ok(EdgeDropGuard::new(self.nodes, known));
        }
        self.gauge.step()?;
        let result = compute(self)?;
        self.nodes.apply_cache().add(self.nodes, op, key, result.borrowed());
        Ok(result)
    }

    pub fn and(&mut self, f: &M::Edge, g: &M::Edge) -> Made<'a, M> {
        let nodes = self.nodes;
        match (nodes.constant(f), nodes.constant(g)) {
            (Some(true), _) | (_, Some(false)) => return Ok(self.copy(g)),
            (_, Some(true)) | (Some(false), _) => return Ok(self.copy(f)),
            _ if f == g => return Ok(self.copy(f)),
            _ if *f == *not(g) => return self.constant(false),
            _ => {}
        }
        let (f, g) = if f < g { (f, g) } else { (g, f) };
        self.cached(BCDDOp::And, &[f.borrowed(), g.borrowed()], |this| {
            let level = nodes.level_of(f).min(nodes.level_of(g));
            let ([f1, f0], [g1, g0]) = (nodes.split(f, level), nodes.split(g, level));
            let (high, low) = (this.and(&f1, &g1)?, this.and(&f0, &g0)?);
            if *high == *f1 && *low == *f0 {
                Ok(this.copy(f))
            } else if *high == *g1 && *low == *g0 {
                Ok(this.copy(g))
            } else {
                this.node(level, high, low)
            }
        })
    }

    #[inline(always)]
    pub fn or(&mut self, f: &M::Edge, g: &M::Edge) -> Made<'a, M> {
        let neither = self.and(&not(f), &not(g))?;
        Ok(self.negated(neither))
    }

    /// Whether the conjunction can be true. It makes no node.
    pub fn meets(&mut self, f: &M::Edge, g: &M::Edge) -> Result<bool, Failure> {
        let nodes = self.nodes;
        match (nodes.constant(f), nodes.constant(g)) {
            (Some(false), _) | (_, Some(false)) => return Ok(false),
            (None, None) if *f == *not(g) => return Ok(false),
            (None, None) if f != g => {}
            _ => return Ok(true),
        }
        let (f, g) = if f < g { (f, g) } else { (g, f) };
        let verdict = self.cached(BCDDOp::UniqueAnd, &[f.borrowed(), g.borrowed()], |this| {
            let level = nodes.level_of(f).min(nodes.level_of(g));
            let ([f1, f0], [g1, g0]) = (nodes.split(f, level), nodes.split(g, level));
            let meets = this.meets(&f1, &g1)? || this.meets(&f0, &g0)?;
            this.constant(meets)
        })?;
        Ok(nodes.constant(&verdict) == Some(true))
    }

    /// The conjunction, with the variables of `cube` quantified existentially.
    pub fn product(&mut self, f: &M::Edge, g: &M::Edge, cube: &M::Edge) -> Made<'a, M> {
        let nodes = self.nodes;
        match (nodes.constant(f), nodes.constant(g)) {
            (Some(false), _) | (_, Some(false)) => return self.constant(false),
            (Some(true), Some(true)) => return self.constant(true),
            _ if *f == *not(g) => return self.constant(false),
            _ => {}
        }
        let (level, mut cube) = (nodes.level_of(f).min(nodes.level_of(g)), cube.borrowed());
        let is_bound = loop {
            match nodes.get_node(&cube) {
                Node::Inner(node) if node.level() < level => cube = M::Rules::cofactor(EdgeTag::None, node, 0),
                Node::Inner(node) => break node.level() == level,
                Node::Terminal(_) => return self.and(f, g),
            }
        };
        let (f, g) = if f < g { (f, g) } else { (g, f) };
        self.cached(BCDDOp::Ite, &[cube.borrowed(), f.borrowed(), g.borrowed()], |this| {
            let ([f1, f0], [g1, g0]) = (nodes.split(f, level), nodes.split(g, level));
            let high = this.product(&f1, &g1, &cube)?;
            if is_bound && (nodes.constant(&high) == Some(true) || *high == *f0 || *high == *g0) {
                return Ok(high);
            }
            let low = this.product(&f0, &g0, &cube)?;
            if is_bound { this.or(&high, &low) } else { this.node(level, high, low) }
        })
    }

    /// A function of one state, as one of the next state or of the current one.
    pub fn shift(&mut self, f: &M::Edge, is_next: bool) -> Made<'a, M> {
        let nodes = self.nodes;
        if nodes.constant(f).is_some() {
            return Ok(self.copy(f));
        } else if f.tag() == EdgeTag::Complemented {
            let plain = self.shift(&not(f), is_next)?;
            return Ok(self.negated(plain));
        }
        self.cached(SHIFTS[usize::from(is_next)], &[f.borrowed()], |this| {
            let level = nodes.level_of(f);
            let [high, low] = nodes.split(f, level);
            let (high, low) = (this.shift(&high, is_next)?, this.shift(&low, is_next)?);
            this.node(level & !1 | LevelNo::from(is_next), high, low)
        })
    }

    /// A function that agrees with `f` within `care`, and is mostly smaller: Coudert and Madre's restriction.
    pub fn simplify(&mut self, f: &M::Edge, care: &M::Edge) -> Made<'a, M> {
        let nodes = self.nodes;
        if nodes.constant(f).is_some() || nodes.constant(care).is_some() {
            return Ok(self.copy(f));
        } else if f == care || *f == *not(care) {
            return self.constant(f == care);
        }
        self.cached(BCDDOp::Restrict, &[f.borrowed(), care.borrowed()], |this| {
            let level = nodes.level_of(f).min(nodes.level_of(care));
            let ([f1, f0], [c1, c0]) = (nodes.split(f, level), nodes.split(care, level));
            if nodes.constant(&c1) == Some(false) {
                this.simplify(&f0, &c0)
            } else if nodes.constant(&c0) == Some(false) {
                this.simplify(&f1, &c1)
            } else if nodes.level_of(f) > level {
                let either = this.or(&c1, &c0)?;
                this.simplify(f, &either)
            } else {
                let (high, low) = (this.simplify(&f1, &c1)?, this.simplify(&f0, &c0)?);
                this.node(level, high, low)
            }
        })
    }
}
