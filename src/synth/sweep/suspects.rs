//! The lanes whose formulas may be like an excluded one.

use smallvec::SmallVec;

use crate::logic::{Node, NodeId};
use crate::model::StateSet;
use crate::synth::reduce::{Excluded, Filler, Places, Problem};
use crate::synth::vector::{Words, lanes_of, set_lane};

/// These lanes are excluded if these nodes have these values.
pub(super) struct Suspect<'a> {
    pub lanes: Words,
    pub values: SmallVec<[(NodeId, &'a StateSet); 2]>,
}

/// `node` gives the program of a lane. With a sketch, what fills a hole need not be the same node in all of them.
pub(super) fn suspects<'a>(
    problem: &Problem,
    excluded: &'a Excluded,
    lanes: Words,
    root: NodeId,
    node: &dyn Fn(usize, NodeId) -> Node,
) -> Vec<Suspect<'a>> {
    let mut groups: Vec<(Places, Words)> = Vec::new();
    for lane in lanes_of(lanes).take_while(|_| !excluded.is_empty()) {
        let places = problem.places(root, |id| node(lane, id));
        if problem.sketch.is_none() {
            groups.push((places, lanes));
            break;
        }
        let group = groups.iter().rposition(|group| group.0 == places).unwrap_or_else(|| {
            groups.push((places, Words::default()));
            groups.len() - 1
        });
        set_lane(&mut groups[group].1, lane);
    }
    let mut suspects = Vec::new();
    for (places, lanes) in &groups {
        suspects.extend(excluded.identities.iter().filter_map(|identity| {
            let mut values = SmallVec::new();
            for ((_, node, own), theirs) in places.iter().zip(identity) {
                match (own, theirs) {
                    (_, Filler::Part(value)) => values.push((*node, value)),
                    (Filler::Coalition(own), Filler::Coalition(theirs)) if own == theirs => {}
                    _ => return None,
                }
            }
            Some(Suspect { lanes: *lanes, values })
        }));
    }
    suspects
}
