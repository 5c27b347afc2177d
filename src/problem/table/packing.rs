//! How the rows of a table are stored as solutions. Those of neighbouring values share one, which takes far less time and space.

use std::ops::Range;

use crate::problem::SearchSpec;

/// The values that share a solution. Stored runs depend on it.
const GROUP: usize = 64;
/// In place of the count of an n that is no value of the table.
const SKIPPED: i128 = -1;

/// Each solution begins with its first n.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Packing {
    /// Then come the counts of n, n + 1, ….
    Counts,
    /// Then comes a number whose bit i says that n + i has no solution.
    Missing,
    /// Then comes the first solution, of so many variables.
    Tuple(usize),
}

impl Packing {
    pub fn new(spec: &SearchSpec, variables: usize) -> Packing {
        match (spec.count, spec.missing) {
            (true, _) => Packing::Counts,
            (_, true) => Packing::Missing,
            _ => Packing::Tuple(variables),
        }
    }

    pub fn length(self) -> usize {
        1 + match self {
            Packing::Counts => GROUP,
            Packing::Missing => 1,
            Packing::Tuple(variables) => variables,
        }
    }

    fn values(self) -> usize {
        match self {
            Packing::Tuple(_) => 1,
            _ => GROUP,
        }
    }

    /// Adds the row of an n that is greater than all before it.
    #[inline]
    pub fn push(self, solutions: &mut Vec<Vec<i128>>, n: i128, rest: &[i128]) {
        if solutions
            .last()
            .is_none_or(|last| n - last[0] >= self.values() as i128)
        {
            let mut new = vec![if self == Packing::Counts { SKIPPED } else { 0 }; self.length()];
            new[0] = n;
            solutions.push(new);
        }
        let last = solutions.last_mut().expect("there is one");
        let place = (n - last[0]) as usize;
        match self {
            Packing::Counts => last[1 + place] = rest[0],
            Packing::Missing => last[1] |= 1 << place,
            Packing::Tuple(_) => last[1..].copy_from_slice(rest),
        }
    }

    /// The rows of a solution: each n, and where the rest of its row stands.
    pub fn rows<S: AsRef<[i128]>>(self, solution: S) -> impl Iterator<Item = (i128, Range<usize>)> {
        (0..self.values()).filter_map(move |place| {
            let solution = solution.as_ref();
            let rest = match self {
                Packing::Counts => (solution[1 + place] != SKIPPED).then_some(1 + place..2 + place),
                Packing::Missing => (solution[1] >> place & 1 == 1).then_some(0..0),
                Packing::Tuple(variables) => Some(1..1 + variables),
            };
            Some((solution[0].saturating_add(place as i128), rest?))
        })
    }

    /// The same as whole rows.
    pub fn unpacked(self, solution: Vec<i128>) -> impl Iterator<Item = Vec<i128>> {
        let solution = std::rc::Rc::<[i128]>::from(solution);
        (self.rows(solution.clone())).map(move |(n, rest)| [&[n], &solution[rest]].concat())
    }
}
