//! What is kept of the visited states: a digest, the way there, and the moves between them.

use crate::Name;
use crate::digest::{Digest, QuickMap};

/// A visited state. They are numbered as they are found.
pub(super) type Node = u32;

/// Some steps of one process.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Steps {
    /// So many local ones, which may as well be taken later.
    Local(u32),
    /// So many that are not local, and the local ones before each. All take their first result.
    Plain(u32),
    /// One that a schedule must name, because it is local or takes a later result: this one.
    Chosen(u32),
    /// None, for a phase begins.
    NewPhase,
}

/// A part of a path.
#[derive(Clone, Copy)]
pub(super) struct Taken {
    pub(super) process: Name,
    pub(super) steps: Steps,
}

struct Link {
    /// The first state is its own parent.
    parent: Node,
    /// A number that cannot grow all the way round a cycle of moves.
    rank: u32,
    /// Whether it lacks processes that may be no more than slow.
    is_guess: bool,
    /// Its steps are in the log from the previous node's end to here.
    log_end: usize,
}

#[derive(Default)]
pub(super) struct Graph {
    nodes: QuickMap<Digest, Node>,
    links: Vec<Link>,
    /// The steps that lead to each node from its parent, and then those of the current move.
    log: Vec<Taken>,
    edges: Vec<(Node, Node)>,
    /// Each with its digest, which stands for its outcome.
    ends: Vec<(Node, Digest)>,
    /// Whether some processes were seen to go round a cycle of quiet steps.
    pub(super) has_spinning: bool,
}

impl Graph {
    fn log_start(&self, node: usize) -> usize {
        node.checked_sub(1).map_or(0, |previous| self.links[previous].log_end)
    }

    /// Adds steps to the current move.
    pub(super) fn log(&mut self, process: Name, mut steps: Steps) {
        let start = self.log_start(self.links.len());
        while let Some(last) = self.log[start..].last().filter(|last| last.process == process) {
            steps = match (last.steps, steps) {
                (Steps::Local(_), Steps::Plain(_)) => steps,
                (Steps::Local(some), Steps::Local(more)) if some < 1 << 31 => {
                    Steps::Local(some + more)
                }
                (Steps::Plain(some), Steps::Plain(more)) if some < 1 << 31 => {
                    Steps::Plain(some + more)
                }
                _ => break,
            };
            self.log.pop();
        }
        if steps != Steps::Local(0) {
            self.log.push(Taken { process, steps });
        }
    }

    pub(super) fn find(&self, digest: Digest) -> Option<Node> {
        self.nodes.get(&digest).copied()
    }

    /// Ends the current move in a known state.
    pub(super) fn revisit(&mut self, from: Node, to: Node) {
        self.edges.push((from, to));
        self.log.truncate(self.log_start(self.links.len()));
    }

    /// Ends the current move in a new state.
    pub(super) fn add(&mut self, parent: Node, digest: Digest, rank: u32, is_guess: bool) -> Node {
        let node = self.links.len() as Node;
        self.nodes.insert(digest, node);
        self.links.push(Link { parent, rank, is_guess, log_end: self.log.len() });
        if node != parent {
            self.edges.push((parent, node));
        }
        node
    }

    pub(super) fn rank(&self, node: Node) -> u32 {
        self.links[node as usize].rank
    }

    pub(super) fn mark_end(&mut self, node: Node, digest: Digest) {
        self.ends.push((node, digest));
    }

    pub(super) fn ends(&self) -> &[(Node, Digest)] {
        &self.ends
    }

    fn steps_to(&self, node: Node) -> &[Taken] {
        &self.log[self.log_start(node as usize)..self.links[node as usize].log_end]
    }

    pub(super) fn path(&self, node: Node) -> Vec<Taken> {
        let parent = |&node: &Node| (node != 0).then(|| self.links[node as usize].parent);
        let nodes: Vec<Node> = std::iter::successors(Some(node), parent).collect();
        nodes.into_iter().rev().flat_map(|node| self.steps_to(node)).copied().collect()
    }

    /// The path to `parent`, and on through the current move.
    pub(super) fn path_through(&self, parent: Node) -> Vec<Taken> {
        let mut path = if self.links.is_empty() { Vec::new() } else { self.path(parent) };
        path.extend(&self.log[self.log_start(self.links.len())..]);
        path
    }

    /// As [`path`](Self::path), without the quiet steps at its end, which decide nothing.
    pub(super) fn path_into(&self, node: Node) -> Vec<Taken> {
        let mut path = self.path(node);
        path.truncate(path.len() - self.steps_to(node).len() + 1);
        path
    }

    /// If some execution never ends: the states from which none does.
    pub(super) fn endless(&self) -> Option<Vec<Node>> {
        let count = self.links.len();
        // The sources of the edges into `node` are `sources[first[node]..first[node + 1]]`.
        let (mut first, mut exits) = (vec![0usize; count + 1], vec![0u32; count]);
        for &(from, to) in &self.edges {
            first[to as usize] += 1;
            exits[from as usize] += 1;
        }
        (0..count).for_each(|node| first[node + 1] += first[node]);
        let mut sources = vec![0; self.edges.len()];
        for &(from, to) in &self.edges {
            first[to as usize] -= 1;
            sources[first[to as usize]] = from;
        }
        let walk_back = |mut stack: Vec<Node>, enter: &mut dyn FnMut(usize) -> bool| {
            while let Some(node) = stack.pop() {
                let sources = &sources[first[node as usize]..first[node as usize + 1]];
                stack.extend(sources.iter().filter(|&&source| enter(source as usize)));
            }
        };

        let sinks = (0..count as Node).filter(|&node| exits[node as usize] == 0).collect();
        walk_back(sinks, &mut |node| {
            exits[node] -= 1;
            exits[node] == 0
        });
        if !self.has_spinning && exits.iter().all(|&left| left == 0) {
            return None;
        }

        let mut can_end = vec![false; count];
        let ends: Vec<Node> = self.ends.iter().map(|&(end, _)| end).collect();
        ends.iter().for_each(|&end| can_end[end as usize] = true);
        walk_back(ends, &mut |node| !std::mem::replace(&mut can_end[node], true));
        let trapped = (0..count).filter(|&node| !can_end[node] && !self.links[node].is_guess);
        Some(trapped.map(|node| node as Node).collect())
    }

    pub(super) fn bytes(&self) -> u64 {
        // A hash map has a control byte for each slot, and leaves an eighth of them empty.
        let nodes = self.nodes.capacity() * 8 / 7 * (size_of::<(Digest, Node)>() + 1);
        let lists = size_of_val(&*self.links) + size_of_val(&*self.log) + size_of_val(&*self.edges);
        (nodes + lists) as u64
    }
}
