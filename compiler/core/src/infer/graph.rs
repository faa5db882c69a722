//! Constraints on ranks, with their least solution kept up to date.
//!
//! Every constraint says that one rank is at least some function of others, so the least solution is a
//! fixed point, reached by raising ranks. With `r ≥ x + 2` and `x ≥ r` there is none: `r` and `x`
//! climb past anything that the constraints could add up to, and what raised each last is the cycle.

use std::collections::HashMap;

use atr_vm::limits;
use smallvec::SmallVec;

use super::Why;

/// A rank to be found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Node(u32);

/// What a rank must reach.
#[derive(Clone, Copy)]
pub(super) enum Constraint {
    /// A rank plus a constant.
    Offset(Node, i32),
    Sum(Node, Node),
    Difference(Node, Node),
    Least(Node, Node),
    /// An oracular rank, unless it is above this clock's.
    BesideClock(Node),
}

/// One edge on the way to a rank.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub why: Why,
    /// Whether it gives a higher rank than it is given.
    pub lifts: bool,
}

#[derive(Debug)]
pub(crate) enum Conflict {
    /// These edges, in order, lead from a rank to a higher one in the same place.
    Cycle(Vec<Edge>),
    /// These edges lead to a rank above one that is written.
    Ceiling(Vec<Edge>),
    TooHigh,
    TooSlow,
}

pub(super) type Solved<T> = Result<T, Conflict>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Hold {
    Free,
    Written,
    /// Held while [`Graph::highest`] looks for what would raise it.
    Watched,
}

#[derive(Clone, Copy)]
struct Cell {
    rank: u32,
    is_odd: Option<bool>,
    hold: Hold,
    /// What raised it last.
    cause: Option<(Node, Edge)>,
}

/// Figures that bound the ranks of a solution.
#[derive(Clone, Copy, Default)]
struct Totals {
    highest: u32,
    highest_floor: u32,
    /// The most that the constraints add on a path that repeats none, and the most that they take away.
    gains: u32,
    losses: u32,
    greatest_loss: u32,
}

/// A state that the graph can go back to.
pub(super) struct Checkpoint {
    cells: usize,
    edges: usize,
    trail: usize,
    totals: Totals,
}

#[derive(Default)]
pub(super) struct Graph {
    cells: Vec<Cell>,
    edges: Vec<(Constraint, Node, Why)>,
    /// For each node, the edges that read it.
    readers: Vec<SmallVec<[u32; 4]>>,
    raised: Vec<Node>,
    /// Cells as they were, while a checkpoint is open.
    trail: Vec<(Node, Cell)>,
    checkpoints: usize,
    totals: Totals,
    steps: usize,
    /// Whether a written label takes whatever it is given.
    pub is_lenient: bool,
}

impl Constraint {
    fn sources(self, target: Node) -> SmallVec<[Node; 2]> {
        match self {
            Constraint::Offset(a, _) => [a].into_iter().collect(),
            Constraint::Sum(a, b) | Constraint::Difference(a, b) | Constraint::Least(a, b) => {
                [a, b].into()
            }
            Constraint::BesideClock(clock) => [clock, target].into(),
        }
    }
}

impl Graph {
    fn add(&mut self, rank: u32, is_odd: Option<bool>, hold: Hold) -> Node {
        self.cells.push(Cell { rank, is_odd, hold, cause: None });
        self.readers.push(SmallVec::new());
        self.totals.highest_floor = self.totals.highest_floor.max(rank);
        self.totals.highest = self.totals.highest.max(rank);
        Node(self.cells.len() as u32 - 1)
    }

    pub fn unknown(&mut self) -> Node {
        self.add(0, None, Hold::Free)
    }

    /// `rank`, shifted by an amount to be found.
    pub fn shifted(&mut self, rank: u32) -> Node {
        self.add(rank, Some(rank % 2 == 1), Hold::Free)
    }

    pub fn written(&mut self, rank: u32) -> Node {
        self.add(rank, None, Hold::Written)
    }

    pub fn rank(&self, node: Node) -> u32 {
        self.cells[node.0 as usize].rank
    }

    pub fn is_written(&self, node: Node) -> bool {
        self.cells[node.0 as usize].hold == Hold::Written
    }

    fn change(&mut self, node: Node) -> &mut Cell {
        let cell = &mut self.cells[node.0 as usize];
        if self.checkpoints > 0 {
            self.trail.push((node, *cell));
        }
        cell
    }

    /// From now on `node` rises only by shifts.
    pub fn keep_parity(&mut self, node: Node) {
        let cell = self.change(node);
        cell.is_odd = Some(cell.rank % 2 == 1);
    }

    pub fn flow(&mut self, from: Node, to: Node, why: Why) -> Solved<()> {
        self.require(to, Constraint::Offset(from, 0), why)
    }

    pub fn require(&mut self, target: Node, constraint: Constraint, why: Why) -> Solved<()> {
        let (edge, offset) =
            (self.edges.len(), if let Constraint::Offset(_, n) = constraint { n } else { 0 });
        let (totals, loss) = (&mut self.totals, offset.min(0).unsigned_abs());
        totals.gains = totals.gains.saturating_add(offset.max(0) as u32 + 1);
        totals.losses = totals.losses.saturating_add(loss);
        totals.greatest_loss = totals.greatest_loss.max(loss);
        self.edges.push((constraint, target, why));
        for source in constraint.sources(target) {
            self.readers[source.0 as usize].push(edge as u32);
        }
        self.enforce(edge)?;
        self.propagate()
    }

    pub fn raise(&mut self, node: Node, rank: u32) -> Solved<()> {
        self.totals.highest_floor = self.totals.highest_floor.max(rank + 1);
        self.lift(node, rank, None)?;
        self.propagate()
    }

    fn propagate(&mut self) -> Solved<()> {
        while let Some(node) = self.raised.pop() {
            for index in 0..self.readers[node.0 as usize].len() {
                self.enforce(self.readers[node.0 as usize][index] as usize)?;
            }
        }
        Ok(())
    }

    fn enforce(&mut self, edge: usize) -> Solved<()> {
        self.steps += 1;
        let (constraint, target, why) = self.edges[edge];
        let (rank, source) = match constraint {
            Constraint::Offset(a, offset) => (self.rank(a).saturating_add_signed(offset), a),
            Constraint::Sum(a, b) => (self.rank(a) + self.rank(b), self.later_raised(a, b)),
            Constraint::Difference(a, b) => (self.rank(a).saturating_sub(self.rank(b)), a),
            Constraint::Least(a, b) if self.rank(a) <= self.rank(b) => (self.rank(a), a),
            Constraint::Least(_, b) => (self.rank(b), b),
            Constraint::BesideClock(clock) if self.rank(target) <= self.rank(clock) => {
                return self.lift(target, self.rank(target).next_multiple_of(2), None);
            }
            Constraint::BesideClock(_) => return Ok(()),
        };
        self.lift(target, rank, Some((source, why)))
    }

    /// Of the parts of a sum, the one that is more likely to be climbing.
    fn later_raised(&self, a: Node, b: Node) -> Node {
        if self.rank(a) >= self.rank(b) { a } else { b }
    }

    fn lift(&mut self, node: Node, rank: u32, cause: Option<(Node, Why)>) -> Solved<()> {
        let old = self.cells[node.0 as usize];
        if rank <= old.rank || (old.hold == Hold::Written && self.is_lenient) {
            return Ok(());
        }
        let rank = rank + u32::from(old.is_odd == Some(rank.is_multiple_of(2)));
        let edge = |(from, why)| (from, Edge { why, lifts: rank > self.rank(from) });
        let cause = cause.map(edge).or(old.cause);
        if old.hold != Hold::Free {
            // A probe needs no explanation.
            let way = if self.checkpoints == 0 { self.way_to(cause).0 } else { Vec::new() };
            return Err(Conflict::Ceiling(way));
        }
        *self.change(node) = Cell { rank, cause, ..old };
        self.totals.highest = self.totals.highest.max(rank);
        self.raised.push(node);
        let reach = self.totals.highest_floor.saturating_add(self.totals.gains);
        let is_slow = self.steps > limits::CHECK_STEPS + 10 * self.edges.len();
        if rank > reach || rank > 4 * limits::RANK || is_slow {
            return match self.way_to(cause) {
                (edges, true) => Err(Conflict::Cycle(edges)),
                _ if is_slow => Err(Conflict::TooSlow),
                _ if rank > 4 * limits::RANK => Err(Conflict::TooHigh),
                // Only a sum gets here.
                _ => Ok(()),
            };
        }
        Ok(())
    }

    /// The edges that lead to `last`: those of a cycle, if there is one, and whether there is.
    fn way_to(&self, mut last: Option<(Node, Edge)>) -> (Vec<Edge>, bool) {
        let (mut edges, mut seen) = (Vec::new(), HashMap::new());
        while let Some((from, edge)) = last {
            edges.push(edge);
            if let Some(start) = seen.insert(from, edges.len()) {
                return (edges.drain(start..).rev().collect(), true);
            }
            last = self.cells[from.0 as usize].cause;
        }
        edges.reverse();
        (edges, false)
    }

    /// Each checkpoint is closed by [`Self::keep`] or [`Self::undo`], the latest first.
    pub fn checkpoint(&mut self) -> Checkpoint {
        self.checkpoints += 1;
        let (cells, edges, trail) = (self.cells.len(), self.edges.len(), self.trail.len());
        Checkpoint { cells, edges, trail, totals: self.totals }
    }

    pub fn keep(&mut self, _: Checkpoint) {
        self.checkpoints -= 1;
        if self.checkpoints == 0 {
            self.trail.clear();
        }
    }

    pub fn undo(&mut self, checkpoint: Checkpoint) {
        for (node, cell) in self.trail.drain(checkpoint.trail..).rev() {
            self.cells[node.0 as usize] = cell;
        }
        for (constraint, target, _) in self.edges.drain(checkpoint.edges..) {
            for source in constraint.sources(target) {
                self.readers[source.0 as usize].pop();
            }
        }
        self.cells.truncate(checkpoint.cells);
        self.readers.truncate(checkpoint.cells);
        self.raised.clear();
        self.totals = checkpoint.totals;
        self.checkpoints -= 1;
    }

    fn try_raise(&mut self, node: Node, rank: u32) -> bool {
        let checkpoint = self.checkpoint();
        let fits = !self.is_written(node) && self.raise(node, rank).is_ok();
        if fits {
            self.keep(checkpoint)
        } else {
            self.undo(checkpoint)
        }
        fits
    }

    /// How high each of `nodes` can go, in turn, while `watched` stays where it is and no written
    /// label is passed. `None` is as high as one likes. The graph is left as it was.
    pub fn highest(&mut self, nodes: &[Node], watched: Option<Node>) -> Vec<Option<u32>> {
        let checkpoint = self.checkpoint();
        if let Some(node) = watched {
            self.change(node).hold = Hold::Watched;
        }
        // A rank this high raises whatever it reaches.
        let Totals { highest, losses, greatest_loss, .. } = self.totals;
        let far = highest + losses.min(64) + greatest_loss + 2;
        let found = nodes.iter().map(|&node| {
            if !self.try_raise(node, self.rank(node) + 1) {
                return Some(self.rank(node));
            }
            let mut too_high = Some(far).filter(|far| !self.try_raise(node, *far))?;
            while self.rank(node) + 1 < too_high {
                let middle = self.rank(node).midpoint(too_high);
                if !self.try_raise(node, middle) {
                    too_high = middle;
                }
            }
            Some(self.rank(node))
        });
        let found = found.collect();
        self.undo(checkpoint);
        found
    }

    /// Whether raising one node can limit how high another goes.
    pub fn has_trade_offs(&self) -> bool {
        self.edges.iter().any(|(constraint, ..)| !matches!(constraint, Constraint::Offset(..)))
    }
}
