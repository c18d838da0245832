//! Strongly connected components, with which a front end finds recursive declarations.
//!
//! A graph is a list that gives each node the indices of the nodes that it points to.

/// The components of a graph, each after those that it points to, with its nodes in order.
pub fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const UNSEEN: usize = 0;
    const DONE: usize = usize::MAX;
    // Tarjan's algorithm, with a stack of its own since a chain of calls may be long.
    let mut lowest = vec![UNSEEN; edges.len()];
    let (mut open, mut found) = (Vec::new(), Vec::new());
    for root in 0..edges.len() {
        // A node, how many nodes were open below it, and its next edge.
        let mut path: Vec<(usize, usize, usize)> = Vec::new();
        let mut entering = (lowest[root] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                path.push((node, open.len(), 0));
                open.push(node);
                lowest[node] = open.len();
            }
            let Some((node, below, next)) = path.last_mut() else { break };
            match edges[*node].get(*next) {
                Some(&target) if lowest[target] == UNSEEN => entering = Some(target),
                Some(&target) => {
                    lowest[*node] = lowest[*node].min(lowest[target]);
                    *next += 1;
                }
                None => {
                    if lowest[*node] == *below + 1 {
                        let mut component = open.split_off(*below);
                        component.iter().for_each(|&member| lowest[member] = DONE);
                        component.sort_unstable();
                        found.push(component);
                    }
                    path.pop();
                }
            }
        }
    }
    found
}

/// For each node, the index of its component.
pub fn membership(components: &[Vec<usize>]) -> Vec<usize> {
    let mut index_of = vec![0; components.iter().map(Vec::len).sum()];
    for (index, component) in components.iter().enumerate() {
        component.iter().for_each(|&node| index_of[node] = index);
    }
    index_of
}

/// Marks every node from which a marked one can be reached.
pub fn spread_backwards(edges: &[Vec<usize>], marked: &mut [bool]) {
    for component in components(edges) {
        let reaches = |&node: &usize| marked[node] || edges[node].iter().any(|&next| marked[next]);
        if component.iter().any(reaches) {
            component.iter().for_each(|&node| marked[node] = true);
        }
    }
}

/// Whether a component has a cycle: several nodes, or one that points to itself.
pub fn is_cyclic(component: &[usize], edges: &[Vec<usize>]) -> bool {
    component.len() > 1 || edges[component[0]].contains(&component[0])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_come_after_what_they_point_to() {
        let edges = [vec![1], vec![2, 3], vec![1], vec![3], vec![0]];
        let found = components(&edges);
        assert_eq!(found, [vec![3], vec![1, 2], vec![0], vec![4]]);
        assert_eq!(
            found.iter().map(|group| is_cyclic(group, &edges)).collect::<Vec<_>>(),
            [true, true, false, false]
        );
    }
}
