//! An order of the variables under which a diagram has little to remember.
//!
//! On its way down, a diagram must remember a variable until it has read the last of its neighbours. The cost of an order
//! is the number of variables that are remembered, summed over all places. So what many others read comes first, and a
//! component stays in one piece. Starting from the order of the text, each variable is moved to its best place.

/// The most rounds over all variables, and the most links that they may look at.
const MAX_ROUNDS: usize = 8;
const MAX_LINKS_READ: usize = 100_000_000;

/// For each gap of the `order`, which lacks `moved`, what it costs to put that there, but for a constant.
fn costs(order: &[usize], moved: usize, neighbours: &[Vec<usize>]) -> Vec<i64> {
    let mut places = vec![0; neighbours.len()];
    order.iter().enumerate().for_each(|(place, &own)| places[own] = place);
    let last = |own: usize| neighbours[own].iter().map(|&other| places[other]).fold(places[own], usize::max);
    // How the variables that are remembered across a gap change there, and those that would be for `moved` alone.
    let (mut across, mut waiting) = (vec![0; order.len() + 1], vec![0; order.len() + 1]);
    for &own in order {
        across[places[own] + 1] += 1;
        across[last(own) + 1] -= 1;
    }
    neighbours[moved].iter().for_each(|&own| waiting[last(own) + 1] += 1);
    let (end, mut sums) = (last(moved) + usize::from(!neighbours[moved].is_empty()), [0; 3]);
    let cost = |gap: usize| {
        sums[0] += across[gap];
        sums[1] += waiting[gap];
        sums[2] += sums[1];
        sums[0] + sums[2] + end.saturating_sub(gap) as i64
    };
    (0..=order.len()).map(cost).collect()
}

/// The variables, by their numbers.
pub(super) fn arrange(neighbours: &[Vec<usize>]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..neighbours.len()).collect();
    let mut busiest = order.clone();
    busiest.sort_by_key(|&own| std::cmp::Reverse(neighbours[own].len()));
    let links: usize = neighbours.iter().map(|own| 2 * own.len() + 4).sum();
    let mut unmoved = 0;
    for &moved in busiest.iter().cycle().take((MAX_ROUNDS * order.len()).min(MAX_LINKS_READ / links.max(1))) {
        let Some(place) = order.iter().position(|&own| own == moved).filter(|_| unmoved < order.len()) else { break };
        order.remove(place);
        let costs = costs(&order, moved, neighbours);
        let best = (0..costs.len()).min_by_key(|&gap| (costs[gap], gap.abs_diff(place))).unwrap_or(place);
        order.insert(best, moved);
        unmoved = if best == place { unmoved + 1 } else { 0 };
    }
    order
}
