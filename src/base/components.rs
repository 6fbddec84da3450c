//! Strongly connected components, by Tarjan's algorithm.

/// Each node's component, and their number. An edge never leads to a later component.
///
/// `edge(node, n)` is `None` if the node has no n-th edge, and else its target, unless it is to be passed over.
pub(crate) fn components(nodes: usize, edge: impl Fn(usize, usize) -> Option<Option<usize>>) -> (Vec<u32>, usize) {
    const UNSEEN: u32 = u32::MAX;
    let (mut component, mut order, mut low) = (vec![UNSEEN; nodes], vec![UNSEEN; nodes], vec![0; nodes]);
    let (mut open, mut count, mut seen) = (Vec::new(), 0, 0);
    let mut path: Vec<(usize, usize)> = Vec::new();
    for root in 0..nodes {
        path.extend((order[root] == UNSEEN).then_some((root, 0)));
        while let Some((node, next)) = path.pop() {
            if next == 0 {
                (order[node], low[node], seen) = (seen, seen, seen + 1);
                open.push(node);
            } else if let Some(Some(child)) = edge(node, next - 1)
                && component[child] == UNSEEN
            {
                low[node] = low[node].min(low[child]);
            }
            if let Some(child) = edge(node, next) {
                path.push((node, next + 1));
                path.extend(child.filter(|&child| order[child] == UNSEEN).map(|child| (child, 0)));
            } else if low[node] == order[node] {
                while let Some(member) = open.pop_if(|member| order[*member] >= order[node]) {
                    component[member] = count;
                }
                count += 1;
            }
        }
    }
    (component, count as usize)
}
