//! What a checkpoint says besides its page records. Field order is part of the file format.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::engine::Explanation;

/// Which search this is and how it is cut into pages. It changes only as a sweep is planned and counted.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Header {
    /// Equation, box and rules, as JSON.
    pub search: String,
    /// The tuning that the pages were laid out with, as JSON.
    pub tuning: String,
    /// The length of a solution. In a sweep, that includes the number of its search.
    pub variables: u8,
    pub engine: String,
    pub pages: u64,
    /// The meaning of a page, as JSON that only the engine reads.
    pub definition: String,
    pub shard: Shard,
}

impl Header {
    /// Whether it is a later state of the sweep `earlier`. It has fewer pages only if it has given up another round.
    pub fn extends(&self, earlier: &Header) -> bool {
        #[derive(Deserialize)]
        struct Rounds {
            given_up: BTreeMap<usize, u64>,
        }
        let given_up = |header: &Header| {
            serde_json::from_str(&header.definition).map_or(0, |own: Rounds| own.given_up.len())
        };
        (&self.search, &self.tuning, self.shard)
            == (&earlier.search, &earlier.tuning, earlier.shard)
            && (self.pages >= earlier.pages || given_up(self) > given_up(earlier))
            && self.definition != earlier.definition
            && self.is_sweep()
            && self.engine != "table"
    }

    /// Whether each solution is stored with the number of its search, or of its value in a table.
    pub fn is_sweep(&self) -> bool {
        self.definition.starts_with("{\"layouts\":") || self.engine == "table"
    }
}

/// What changes as a run goes on. None of it is needed to continue.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Notes {
    /// Seconds since 1970 at the last checkpoint.
    pub saved_at: u64,
    /// CPU time outside the finished pages, over all restarts: planning, tables, saving, and pages that were cut off.
    pub setup_millis: u64,
    /// The number of cores that were last kept busy.
    pub workers: u64,
    /// The plan's `[run]` settings, which `resume` uses unless told otherwise.
    pub threads: Option<u64>,
    pub memory: Option<u64>,
    /// Known once the engine has been built.
    pub method: Option<Explanation>,
    /// Known once the last page of the shard is done.
    pub expected: Option<Expected>,
}

/// What the counts of all pages must add up to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Expected {
    pub revision: u32,
    /// Stored and probed; `None` if the engine has no independent count.
    pub counts: Option<(u128, u128)>,
}

/// The pages whose number is `index` modulo `count`. Their slots number them 0, 1, 2, …
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Shard = Shard { index: 0, count: 1 };

    pub fn new(index: u64, count: u64) -> Result<Shard, String> {
        match count {
            _ if index < count => Ok(Shard { index, count }),
            0 => Err("there must be at least one shard".into()),
            _ => Err(format!(
                "shards count from 0, so the last is {}/{count}",
                count - 1
            )),
        }
    }

    /// The default directory of a shard, if one is named, given that of the whole run.
    pub fn directory(shard: Option<Shard>, whole: PathBuf) -> PathBuf {
        let Some(Shard { index, count }) = shard else {
            return whole;
        };
        // Going through the components drops a trailing slash.
        let mut name = whole.components().as_path().as_os_str().to_owned();
        name.push(format!("-shard-{index}-of-{count}"));
        name.into()
    }

    /// How many of the pages below `pages` are in this shard.
    pub fn share_of(self, pages: u64) -> u64 {
        pages.saturating_sub(self.index).div_ceil(self.count)
    }

    pub fn slot_of(self, page: u64) -> Option<u64> {
        (page % self.count == self.index).then_some(page / self.count)
    }

    pub fn page_at(self, slot: u64) -> u64 {
        slot * self.count + self.index
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Shard, String> {
        let number = |part: &str| part.trim().parse::<u64>().ok();
        let parts = text.split_once('/');
        match parts.and_then(|(index, count)| number(index).zip(number(count))) {
            Some((index, count)) => Shard::new(index, count),
            None => Err("write I/N with I from 0 to N-1, such as 0/8".into()),
        }
    }
}
