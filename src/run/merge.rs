//! Joins shards into one run.

use std::path::{Path, PathBuf};

use super::advance::now;
use super::start::reopen;
use super::state::read_existing;
use super::{Combined, Observer, combine};
use crate::checkpoint::{Directory, Lock, PageSet, Shard, Store, holds_run};
use crate::{Error, Result};

/// Writes the union of `shards` to `out`. Safe to repeat: pages already in `out` stay there.
///
/// The records of the result are those that were new to `out`.
pub fn merge(shards: &[PathBuf], out: &Path, observer: Observer<'_>) -> Result<Combined> {
    if let Ok(out) = out.canonicalize() {
        let is_out = |shard: &&PathBuf| shard.canonicalize().is_ok_and(|shard| shard == out);
        if let Some(shard) = shards.iter().find(is_out) {
            return Err(Error::Usage(format!(
                "{} is both an input and `--out`; leave it out of the inputs",
                shard.display()
            )));
        }
    }
    // Bad inputs are refused before anything is created.
    let mut combined = combine(shards)?;
    let directory = Directory::create(out)?;
    let _lock = Lock::acquire(&directory)?;
    let mut store = if holds_run(out) {
        let contents = read_existing(&directory)?;
        if contents.header.shard != Shard::WHOLE {
            return Err(Error::Usage(format!(
                "{} holds shard {}; `--out` needs a directory of its own",
                out.display(),
                contents.header.shard
            )));
        }
        let setup_millis = combined.run.notes.setup_millis;
        drop(combined);
        combined = combine(&[&[out.to_owned()], shards].concat())?;
        // An earlier merge has counted the shards' set-up already.
        combined.run.notes.setup_millis = setup_millis.max(contents.notes.setup_millis);
        let mut present = PageSet::default();
        for record in contents.records() {
            present.insert(record.page);
        }
        combined.records.retain(|new| !present.contains(new.page));
        reopen(&directory, &contents, observer)?
    } else {
        Store::create(&directory, &combined.run.header, &combined.run.notes)?
    };
    combined.run.notes.saved_at = now();
    store.commit(&combined.records, &combined.run.notes)?;
    combined.run.require_counts()?;
    Ok(combined)
}
