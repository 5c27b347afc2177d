//! Durable state. It knows page records, not engines; `docs/developers/format.md` has the byte layout.
//!
//! A run directory holds an append-only journal of page records and a small snapshot, replaced
//! atomically, that says how many records the journal must have. Both begin with the description
//! of the search, so either one survives the loss of the other.

mod digest;
mod disk;
mod encoding;
mod foreign;
mod frame;
mod frame_reader;
mod header;
mod lock;
mod page_set;
mod page_solutions;
mod read;
mod record;
mod signature;
mod store;

#[cfg(test)]
pub mod faulty_disk;
#[cfg(test)]
mod tests;

pub use digest::Digest;
pub use disk::{Directory, Disk, close};
pub use frame::{JOURNAL, SNAPSHOT};
pub use header::{Expected, Header, Notes, Shard};
pub use lock::Lock;
pub use page_set::PageSet;
pub use page_solutions::PageSolutions;
pub use read::{Contents, PageIndex, holds_run, read};
pub use record::{Origin, PageRecord};
pub use store::{RecordSink, Store};
