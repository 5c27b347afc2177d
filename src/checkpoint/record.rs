//! The result of one page.

use std::sync::Arc;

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
    /// Orbit representatives, in lexicographic order, each once.
    pub solutions: Vec<Vec<i128>>,
    /// Solutions that were counted and not kept, each number with that of its search.
    pub counted: Vec<(u64, u128)>,
}

impl PageRecord {
    /// Whether two computations of a page gave the same result, as far as they can be compared.
    pub fn agrees_with(&self, other: &PageRecord) -> bool {
        self.solutions == other.solutions
            && self.counts_agree_with(other)
            && (self.revision != other.revision || self.checksum == other.checksum)
    }

    /// Only in format version 1 did the counts depend on the revision.
    pub fn counts_agree_with(&self, other: &PageRecord) -> bool {
        let are_comparable =
            self.revision == other.revision || self.origin.is_some() && other.origin.is_some();
        self.counted == other.counted
            && (!are_comparable || (self.stored, self.probed) == (other.stored, other.probed))
    }
}
