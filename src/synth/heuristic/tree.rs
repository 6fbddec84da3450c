//! Cuts a large split into small ones by a decision tree, so that covering it takes about linear time.

use super::cover::{Coverer, Point};
use crate::base::{Halt, Meter};
use crate::logic::{NodeId, Op};

/// A formula for some points, or the verdict that they all need.
#[derive(Clone, Copy)]
enum Branch {
    Constant(bool),
    Formula(NodeId),
}

enum Task {
    Cover(Vec<Point>),
    /// Joins the last two branches: the one where this splitter holds, and the one where it fails.
    Join(NodeId),
}

fn split(points: &[Point], (splitter, holds): (NodeId, Vec<bool>)) -> [Task; 3] {
    let part = |side| points.iter().zip(&holds).filter(|entry| *entry.1 == side).map(|entry| *entry.0).collect();
    [Task::Join(splitter), Task::Cover(part(false)), Task::Cover(part(true))]
}

/// Whether a list needs only a few terms, however many points there are.
fn is_nearly_pure(points: &[Point]) -> bool {
    let wanted = points.iter().filter(|point| point.wanted).count();
    wanted.min(points.len() - wanted) <= 8
}

/// Covers the points, with decision lists for up to `list_points` of them. The fragment must be
/// complete if there are more, or if there is a `first` splitter, given with its value at each point.
pub(super) fn decision_tree(
    coverer: &mut Coverer,
    points: Vec<Point>,
    first: Option<(NodeId, Vec<bool>)>,
    list_points: usize,
    meter: &mut Meter,
) -> Result<Option<NodeId>, Halt> {
    let first = first.filter(|(_, holds)| holds.contains(&true) && holds.contains(&false));
    let mut tasks = first.map_or_else(|| vec![Task::Cover(points.clone())], |cut| split(&points, cut).into());
    let mut branches = Vec::new();
    while let Some(task) = tasks.pop() {
        match task {
            Task::Cover(points) if points.iter().all(|point| point.wanted == points[0].wanted) => {
                branches.push(Branch::Constant(points[0].wanted));
            }
            Task::Cover(points) if points.len() <= list_points || is_nearly_pure(&points) => {
                match coverer.decision_list(&points, meter)? {
                    Some(formula) => branches.push(Branch::Formula(formula)),
                    None => return Ok(None),
                }
            }
            Task::Cover(points) => tasks.extend(split(&points, coverer.bisect(&points, meter)?)),
            Task::Join(splitter) => {
                let (Some(otherwise), Some(then)) = (branches.pop(), branches.pop()) else { return Ok(None) };
                let writer = &mut coverer.writer;
                let negated = writer.not(splitter);
                branches.push(Branch::Formula(match (then, otherwise) {
                    (Branch::Constant(holds), Branch::Constant(other)) if holds != other => {
                        [negated, splitter][usize::from(holds)]
                    }
                    (Branch::Constant(_), Branch::Constant(_)) => unreachable!("points of one side are not split"),
                    (Branch::Constant(true), Branch::Formula(rest)) => writer.join(Op::Or, splitter, rest),
                    (Branch::Constant(false), Branch::Formula(rest)) => writer.join(Op::And, negated, rest),
                    (Branch::Formula(rest), Branch::Constant(true)) => writer.join(Op::Or, negated, rest),
                    (Branch::Formula(rest), Branch::Constant(false)) => writer.join(Op::And, splitter, rest),
                    (Branch::Formula(then), Branch::Formula(otherwise)) => {
                        let cases = [writer.join(Op::And, splitter, then), writer.join(Op::And, negated, otherwise)];
                        writer.join_all(Op::Or, &cases)
                    }
                }));
            }
        }
    }
    Ok(match branches.pop() {
        Some(Branch::Formula(root)) => Some(root),
        _ => None,
    })
}
