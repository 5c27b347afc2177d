//! The result of one page.

use std::sync::Arc;

use super::page_solutions::PageSolutions;
use crate::engine::Method;

/// What computed a page. A page with an origin has passed its audit.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    pub build: String,
    /// The hash of where that build cuts the pages of the run.
    pub borders: u64,
}

#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct PageRecord {
    /// `None` if the page was saved in format version 1.
    pub origin: Option<Arc<Origin>>,
    pub page: u64,
    /// The engine revision that `checksum` depends on.
    pub revision: u32,
    pub stored: u128,
    pub probed: u128,
    pub checksum: u64,
    pub cpu_millis: u64,
    pub solutions: PageSolutions,
    /// Solutions that were counted and not kept, each number with that of its search.
    pub counted: Vec<(u64, u128)>,
}

impl PageRecord {
    /// Whether two computations of a page counted and summed the same, as far as their revisions can be compared.
    pub fn has_sums_of(&self, other: &PageRecord, method: Method) -> bool {
        self.counted == other.counted
            && (self.revision != other.revision || self.checksum == other.checksum)
            && (!method.counts_alike_at(self.revision, other.revision)
                || (self.stored, self.probed) == (other.stored, other.probed))
    }
}
