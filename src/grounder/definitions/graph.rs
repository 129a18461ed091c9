//! The strongly connected components of a directed graph.
//!
//! This is the path-based algorithm (Gabow, *Path-based depth-first search for strong and
//! biconnected components*, 2000). It keeps its own stack, since a path can have millions of nodes.
//!
//! Invariant: `open` holds the nodes that were seen and are in no finished component, in the order
//! in which they were seen. `starts` cuts it into stretches that are each known to be strongly
//! connected. An edge back into `open` closes a cycle, and so merges all stretches from there on.

/// The components of the graph in which node `n` has an edge to each of `edges[n]`. Each comes
/// after those that it has edges to.
pub(super) fn strongly_connected(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut walk = Walk {
        positions: vec![UNSEEN; edges.len()],
        path: Vec::new(),
        open: Vec::new(),
        starts: Vec::new(),
        components: Vec::new(),
    };
    for root in 0..edges.len() {
        walk.reach(root);
        while let Some(visit) = walk.path.last_mut() {
            match edges[visit.node].get(visit.edges_followed) {
                Some(&successor) => {
                    visit.edges_followed += 1;
                    walk.reach(successor);
                }
                None => walk.leave(),
            }
        }
        debug_assert!(walk.open.is_empty() && walk.starts.is_empty());
    }
    walk.components
}

/// In place of a position, for a node that the walk has not reached.
const UNSEEN: usize = usize::MAX;
/// In place of a position, for a node whose component is finished.
const FINISHED: usize = usize::MAX - 1;

/// A node on the path of the depth-first walk.
struct Visit {
    node: usize,
    edges_followed: usize,
}

struct Walk {
    /// For each node, its position in `open`.
    positions: Vec<usize>,
    path: Vec<Visit>,
    open: Vec<usize>,
    /// Positions in `open`, ascending.
    starts: Vec<usize>,
    components: Vec<Vec<usize>>,
}

impl Walk {
    /// Follows an edge to `node`.
    fn reach(&mut self, node: usize) {
        match self.positions[node] {
            FINISHED => {}
            UNSEEN => {
                self.positions[node] = self.open.len();
                self.starts.push(self.open.len());
                self.open.push(node);
                self.path.push(Visit { node, edges_followed: 0 });
            }
            position => {
                while self.starts.last().is_some_and(|&start| start > position) {
                    self.starts.pop();
                }
            }
        }
    }

    /// Steps back from the end of the path. If that node starts a stretch, nothing after it leads
    /// to an earlier one, so the stretch is a whole component.
    fn leave(&mut self) {
        let visit = self.path.pop().expect("the walk is at a node");
        let position = self.positions[visit.node];
        if self.starts.last() != Some(&position) {
            return;
        }
        self.starts.pop();
        let component = self.open.split_off(position);
        for &member in &component {
            self.positions[member] = FINISHED;
        }
        self.components.push(component);
    }
}

#[cfg(test)]
mod tests {
    use super::strongly_connected;

    #[test]
    fn a_component_comes_after_those_that_it_reaches() {
        let edges = [vec![1], vec![2, 3], vec![0], vec![4], vec![3], vec![5, 1], vec![]];
        assert_eq!(strongly_connected(&edges), [vec![3, 4], vec![0, 1, 2], vec![5], vec![6]]);
    }

    #[test]
    fn an_edge_to_a_finished_component_closes_no_cycle() {
        assert_eq!(strongly_connected(&[vec![1, 2], vec![], vec![1]]), [[1], [2], [0]]);
    }

    #[test]
    fn a_long_cycle_needs_no_deep_stack() {
        let nodes = 200_000;
        let edges: Vec<_> = (0..nodes).map(|node| vec![(node + 1) % nodes]).collect();
        assert_eq!(strongly_connected(&edges), [Vec::from_iter(0..nodes)]);
    }
}
