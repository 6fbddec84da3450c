//! The best formulas known of each size, consistent or not.

use crate::logic::Dag;

/// No formula of up to this size is said to memorise a sample.
const READABLE: usize = 24;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Point {
    pub dag: Dag,
    /// On the whole sample.
    pub errors: usize,
}

impl Point {
    /// Its nodes, and one more for each error that is not allowed. Naming a node takes about as many
    /// bits as naming an example, so this is the length of a description of the sample.
    pub fn cost(&self, max_errors: usize) -> usize {
        self.dag.len() + self.errors.saturating_sub(max_errors)
    }
}

/// Each formula is larger than the one before it, and makes fewer errors.
#[derive(Debug, Clone, Default)]
pub(crate) struct Front(Vec<Point>);

impl Front {
    pub fn points(&self) -> &[Point] {
        &self.0
    }

    /// Whether a formula of this size with these errors would join.
    pub fn wants(&self, size: usize, errors: usize) -> bool {
        self.0.iter().all(|point| point.dag.len() > size || point.errors > errors)
    }

    pub fn add(&mut self, dag: Dag, errors: usize) {
        if self.wants(dag.len(), errors) {
            self.0.retain(|point| point.dag.len() < dag.len() || point.errors < errors);
            self.0.insert(self.0.partition_point(|point| point.dag.len() < dag.len()), Point { dag, errors });
        }
    }

    /// The same, but it also takes the place of one that is just as good.
    pub fn prefer(&mut self, dag: Dag, errors: usize) {
        self.0.retain(|point| (point.dag.len(), point.errors) != (dag.len(), errors));
        self.add(dag, errors);
    }

    /// Keeps the formulas with more errors than this.
    pub fn keep_above(&mut self, errors: usize) {
        self.0.retain(|point| point.errors > errors);
    }

    /// The smallest formula with at most this many errors.
    pub fn within(&self, errors: usize) -> Option<&Dag> {
        self.0.iter().find(|point| point.errors <= errors).map(|point| &point.dag)
    }

    /// The formula beyond which further nodes mend less than an error each.
    pub fn knee(&self, max_errors: usize) -> Option<&Point> {
        self.0.iter().min_by_key(|point| point.cost(max_errors))
    }

    /// The knee, if there is no consistent formula, or if the one of this size only memorises the
    /// sample: it is large, over twice the knee's size, and spends more than a node on each of the
    /// knee's errors.
    pub fn simpler_than(&self, size: Option<usize>, max_errors: usize) -> Option<&Point> {
        let knee = self.knee(max_errors).filter(|knee| knee.errors > max_errors)?;
        size.is_none_or(|size| size > READABLE.max(2 * knee.dag.len()).max(knee.cost(max_errors))).then_some(knee)
    }
}
