//! A sketch as a question: which are its strongest fillings that hold?

use hashbrown::HashMap;

use crate::logic::{Dag, DagBuilder, Node, NodeId, Op, Slot, Temporal};
use crate::model::{Coalition, PropId};
use crate::synth::candidates::alphabet::Alphabet;
use crate::synth::candidates::family::{Family, Kind, Weights};
use crate::synth::candidates::part::{Literal, Part};
use crate::synth::candidates::pool::Pool;
use crate::synth::candidates::shapes::{affordable, coalitions};
use crate::synth::candidates::template::{Filling, Template};
use crate::synth::candidates::vacuity::{hastened, polarities, with_constants};

/// The ways to choose coalitions and operators that are tried.
const MAX_TEMPLATES: usize = 64;
/// The appeal of an answer that starts with an operator which the sketch does not have.
const OPENED: f32 = 0.5;

/// One family for each choice of coalitions, and each operator that one hole may start with.
pub(super) fn families(alphabet: &Alphabet, pool: &Pool, sketch: &Dag<Slot>) -> Vec<Family> {
    let grammar = &alphabet.task.grammar;
    let quantifiers = [Coalition::EMPTY, grammar.everyone()].into_iter().filter(|&who| grammar.allows_coalition(who));
    let who: Vec<Coalition> = quantifiers.chain(coalitions(alphabet)).collect();
    let open = sketch.nodes().iter().filter(|node| matches!(node.label, Slot::AnyCoalition(..))).count();
    let mut signs = hole_signs(&template(sketch, None, &[])).into_iter();
    let leaves = sketch.ids().filter(|&id| is_leaf_to_fill(&sketch[id]));
    let holes: Vec<NodeId> =
        leaves.filter(|&id| signs.next() == Some(Some(true)) && may_be_temporal(sketch, id)).collect();
    let openings = who.iter().flat_map(|&who| {
        [Temporal::Next, Temporal::Finally, Temporal::Globally].map(|temporal| Op::Temporal(temporal, who))
    });
    let openings = holes
        .into_iter()
        .flat_map(|id| openings.clone().filter(|&op| grammar.allows(op)).map(move |op| Some((id, op))));
    let choices =
        || tuples(vec![who.len(); open]).map(|places| places.into_iter().map(|place| who[place]).collect::<Vec<_>>());
    let variants =
        [None].into_iter().chain(openings).flat_map(|opening| choices().map(move |choice| (opening, choice)));
    let templates: Vec<(bool, Template)> = variants
        .take(MAX_TEMPLATES)
        .map(|(opening, choice)| (opening.is_some(), template(sketch, opening, &choice)))
        .collect();

    let family = |(is_opened, template): &(bool, Template)| {
        let signs = hole_signs(template);
        let leaves = sketch.nodes().iter().filter(|node| is_leaf_to_fill(node));
        let parts = |(hole, (node, sign)): (usize, (&Node<Slot>, Option<bool>))| match node.label {
            Slot::Fixed(Op::Prop(prop)) => vec![Part::One(Literal { prop, is_positive: true })],
            Slot::Hole { only_proposition: true, .. } => {
                let parts = pool.constant.iter().chain(&pool.literals).copied();
                parts.filter(|part| part.literals().all(|literal| literal.is_positive)).collect()
            }
            _ => {
                let redundant = sign.filter(|_| distributes(template, hole));
                let fixed = sign.into_iter().flat_map(|sign| pool.fixed(grammar, sign));
                let either = pool.either.iter().copied().filter(|_| redundant != Some(false));
                let both = pool.both.iter().copied().filter(|_| redundant != Some(true));
                let mut parts: Vec<Part> =
                    fixed.chain(pool.literals.iter().copied()).chain(either).chain(both).collect();
                parts.sort_by_key(|part| part.literals().count());
                parts
            }
        };
        let parts: Vec<Vec<Part>> = leaves.zip(signs).enumerate().map(parts).collect();
        let limit = if *is_opened {
            affordable(alphabet, 1 + templates.len() / 4)
        } else {
            4 * affordable(alphabet, 1 + open * who.len())
        };
        let fill =
            |places: Vec<usize>| parts.iter().zip(places).map(|(parts, place)| parts[place]).collect::<Filling>();
        let fillings = tuples(parts.iter().map(Vec::len).collect()).take(limit).map(fill).collect();
        Family {
            kind: Kind::Query,
            template: template.clone(),
            rivals: with_constants(&template.0).chain(hastened(&template.0)).map(Template).collect(),
            fillings,
            plain: 0,
            appeal: Weights::new(if *is_opened { OPENED } else { 1.0 }, 0.0, 0.0),
        }
    };
    templates.iter().map(family).collect()
}

fn is_leaf_to_fill(node: &Node<Slot>) -> bool {
    matches!(node.label, Slot::Hole { .. } | Slot::Fixed(Op::Prop(_)))
}

/// Whether it is a hole for a whole conclusion: not a premise, not joined to another hole, and not the operand of a
/// temporal operator within the sketch.
fn may_be_temporal(sketch: &Dag<Slot>, hole: NodeId) -> bool {
    let mut has_hole: Vec<bool> = Vec::new();
    for node in sketch.nodes() {
        has_hole
            .push(matches!(node.label, Slot::Hole { .. }) || node.operands().any(|operand| has_hole[operand.index()]));
    }
    let mut users = sketch.ids().filter(|&user| sketch[user].operands().any(|operand| operand == hole));
    let concludes = |user: NodeId| match sketch[user].label {
        Slot::Fixed(Op::And | Op::Or) => sketch[user].operands().all(|other| other == hole || !has_hole[other.index()]),
        Slot::Fixed(Op::Implies) => sketch[user].left != hole,
        Slot::Fixed(Op::Temporal(Temporal::Globally, _)) | Slot::AnyCoalition(Temporal::Globally, _) => {
            user == sketch.root()
        }
        _ => false,
    };
    matches!(sketch[hole].label, Slot::Hole { only_proposition: false, .. }) && users.all(concludes)
}

/// The sketch's holes and propositions become the template's holes, in their order.
fn template(sketch: &Dag<Slot>, opening: Option<(NodeId, Op)>, coalitions: &[Coalition]) -> Template {
    let (mut builder, mut ids, mut holes, mut coalitions) =
        (DagBuilder::default(), Vec::<NodeId>::new(), 0.., coalitions.iter());
    for id in sketch.ids() {
        let node = sketch[id].relinked(|operand| ids[operand.index()]);
        let label = match node.label {
            Slot::Hole { .. } | Slot::Fixed(Op::Prop(_)) => Op::Prop(PropId::new(holes.next().unwrap_or_default())),
            Slot::AnyCoalition(temporal, _) => Op::Temporal(temporal, coalitions.next().copied().unwrap_or_default()),
            Slot::Fixed(op) => op,
        };
        let own = builder.add(Node { label, left: node.left, right: node.right });
        ids.push(opening.filter(|opening| opening.0 == id).map_or(own, |(_, op)| builder.add(Node::unary(op, own))));
    }
    Template(builder.extract(ids[sketch.root().index()]))
}

/// All tuples below these bounds, by their largest entry.
pub(super) fn tuples(bounds: Vec<usize>) -> impl Iterator<Item = Vec<usize>> {
    let shells = if bounds.contains(&0) { 0 } else { bounds.iter().copied().max().unwrap_or(1) };
    let empty = bounds.is_empty().then(Vec::new);
    let places = bounds.len();
    let firsts = (0..shells).flat_map(move |largest| (0..places).map(move |first| (largest, first)));
    // Those in which `first` is the first place that has the largest entry.
    let part = move |(largest, first): (usize, usize)| {
        let range = |(place, &bound): (usize, &usize)| match place.cmp(&first) {
            std::cmp::Ordering::Equal => largest..bound.min(largest + 1),
            order => 0..bound.min(largest + usize::from(order.is_gt())),
        };
        let ranges: Vec<_> = bounds.iter().enumerate().map(range).collect();
        let start = ranges.iter().map(|range| range.clone().next()).collect::<Option<Vec<_>>>();
        std::iter::successors(start, move |tuple| {
            let place = (0..ranges.len()).find(|&place| tuple[place] + 1 < ranges[place].end)?;
            Some(
                ranges[..place]
                    .iter()
                    .map(|range| range.start)
                    .chain([tuple[place] + 1])
                    .chain(tuple[place + 1..].iter().copied())
                    .collect(),
            )
        })
    };
    empty.into_iter().chain(firsts.flat_map(part))
}

/// For each hole, whether a stronger part makes the whole stronger or weaker, if that is so at all its places.
pub(super) fn hole_signs(template: &Template) -> Vec<Option<bool>> {
    let mut signs: HashMap<PropId, Option<bool>> = HashMap::new();
    for (node, is_positive) in polarities(&template.0) {
        if let Op::Prop(hole) = node.label {
            signs
                .entry(hole)
                .and_modify(|sign| *sign = sign.filter(|&sign| sign == is_positive))
                .or_insert(Some(is_positive));
        }
    }
    (0..signs.len()).map(|hole| signs[&PropId::new(hole)]).collect()
}

/// Whether a hole's conjunctions would only say of two fillings that both hold. For a hole that the formula is
/// antitone in, the same goes for disjunctions.
fn distributes(template: &Template, hole: usize) -> bool {
    let tree = polarities(&template.0);
    // For each node, how often the hole is below it.
    let mut counts: Vec<usize> = Vec::new();
    for &(node, is_positive) in &tree {
        let below: usize = node.operands().map(|operand| counts[operand.index()]).sum();
        let is_universal = matches!(node.label, Op::Temporal(Temporal::Next | Temporal::Globally, Coalition::EMPTY));
        let is_existential =
            matches!(node.label, Op::Temporal(Temporal::Next | Temporal::Finally, who) if who != Coalition::EMPTY);
        if below > 0
            && matches!(node.label, Op::Temporal(..))
            && !if is_positive { is_universal } else { is_existential }
        {
            return false;
        }
        counts.push(below + usize::from(node.label == Op::Prop(PropId::new(hole))));
    }
    counts.last() == Some(&1)
}
