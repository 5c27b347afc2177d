//! The solutions of a page, packed as the journal has them. A page may have more than fit in memory.

use std::fmt;
use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

use bincode::config;
use num_bigint::BigInt;

use crate::engine::Tally;
use crate::problem::{Number, Solution};
use crate::spill::{Spool, SpoolReader};

/// Stands in place of a value of 2¹²⁷ or more in size, whose bytes follow. It is the one `i128` of that size.
const LARGE_FOLLOWS: i128 = i128::MIN;

/// In lexicographic order, each once.
#[derive(Clone, Default)]
pub struct PageSolutions {
    spool: Arc<Spool>,
    range: Range<usize>,
    count: usize,
    shape: Shape,
}

/// What each solution consists of.
#[derive(Clone, Copy, Default)]
pub(super) struct Shape {
    pub has_search: bool,
    /// With the number of the search.
    pub length: usize,
}

impl PageSolutions {
    /// Beyond `most_held` bytes they go to a temporary file.
    fn new(solutions: impl Iterator<Item = Solution<'static>>, most_held: usize) -> Self {
        let (mut spool, mut bytes) = (Spool::holding(most_held), Vec::new());
        let (mut count, mut shape) = (0, Shape::default());
        for solution in solutions {
            shape.has_search = solution.search.is_some();
            shape.length = solution.values.iter().len() + usize::from(shape.has_search);
            bytes.clear();
            put_solution(&mut bytes, &solution);
            spool.append(&bytes);
            count += 1;
        }
        PageSolutions {
            range: 0..spool.len(),
            spool: spool.into(),
            count,
            shape,
        }
    }

    /// Takes those of a tally. They stay out of memory if some have left it.
    pub fn from_tally(tally: &mut Tally) -> PageSolutions {
        let most_held = match tally.set_aside.is_empty() {
            true => usize::MAX,
            false => 0,
        };
        PageSolutions::new(tally.take_solutions(), most_held)
    }

    /// The next `count` in a reader of `spool`; `None` unless they are well formed. A false count allocates nothing.
    pub(super) fn take(
        spool: &Arc<Spool>,
        reader: &mut SpoolReader,
        count: usize,
        shape: Shape,
    ) -> Option<PageSolutions> {
        let start = reader.position();
        for _ in 0..count {
            take_solution(reader, shape)?;
        }
        Some(PageSolutions {
            spool: Arc::clone(spool),
            range: start..reader.position(),
            count,
            shape,
        })
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn packed_bytes(&self) -> usize {
        self.range.len()
    }

    pub(super) fn packed(&self) -> SpoolReader {
        self.spool.read(self.range.clone())
    }

    pub fn iter(&self) -> impl Iterator<Item = Solution<'static>> + use<> {
        let (mut reader, shape) = (self.packed(), self.shape);
        let next = move |_| take_solution(&mut reader, shape).expect("they were well formed");
        (0..self.count).map(next)
    }

    /// Changes them as a list.
    #[cfg(test)]
    pub fn edit(&mut self, change: impl FnOnce(&mut Vec<Solution<'static>>)) {
        let mut list = Vec::from_iter(self.iter());
        change(&mut list);
        *self = list.into_iter().collect();
    }
}

#[cfg(test)]
impl FromIterator<Solution<'static>> for PageSolutions {
    fn from_iter<I: IntoIterator<Item = Solution<'static>>>(solutions: I) -> PageSolutions {
        PageSolutions::new(solutions.into_iter(), usize::MAX)
    }
}

impl PartialEq for PageSolutions {
    fn eq(&self, other: &PageSolutions) -> bool {
        self.count == other.count && self.iter().eq(other.iter())
    }
}

impl Eq for PageSolutions {}

impl fmt::Debug for PageSolutions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

fn put(bytes: &mut Vec<u8>, value: impl bincode::Encode) {
    bincode::encode_into_std_write(value, bytes, config::standard())
        .expect("plain data can always be written to memory");
}

fn take<T: bincode::Decode<()>>(reader: &mut SpoolReader) -> Option<T> {
    // Only a value at the end of a block needs the slower way.
    match bincode::decode_from_slice(reader.peek(), config::standard()) {
        Ok((value, used)) => {
            std::io::BufRead::consume(reader, used);
            Some(value)
        }
        Err(_) => bincode::decode_from_std_read(reader, config::standard()).ok(),
    }
}

pub(super) fn put_solution(bytes: &mut Vec<u8>, solution: &Solution<'_>) {
    let search = solution.search.map(|number| Number::Small(number.into()));
    for value in search.into_iter().chain(solution.values.iter()) {
        match value {
            Number::Small(value) => put(bytes, value),
            Number::Large(value) => put(bytes, (LARGE_FOLLOWS, value.to_signed_bytes_le())),
        }
    }
}

fn take_solution(reader: &mut SpoolReader, shape: Shape) -> Option<Solution<'static>> {
    let search = match shape.has_search {
        true => Some(take::<i128>(reader)?.try_into().ok()?),
        false => None,
    };
    let count = shape.length - usize::from(shape.has_search);
    let (mut small, mut large) = (Vec::with_capacity(count), Vec::new());
    for _ in 0..count {
        small.push(take(reader)?);
        if small.last() == Some(&LARGE_FOLLOWS) {
            let (length, mut digits): (u64, _) = (take(reader)?, Vec::new());
            let read = Read::take(&mut *reader, length).read_to_end(&mut digits);
            read.ok().filter(|&read| read as u64 == length)?;
            large.push(BigInt::from_signed_bytes_le(&digits));
        }
    }
    let values = if large.is_empty() {
        small.into()
    } else {
        let widened = |value| match value {
            LARGE_FOLLOWS => large.remove(0),
            _ => BigInt::from(value),
        };
        small.into_iter().map(widened).collect()
    };
    Some(Solution { search, values })
}
