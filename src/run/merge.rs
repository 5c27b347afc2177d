//! Joins shards into one run.

use std::path::{Path, PathBuf};

use super::advance::now;
use super::start::reopen;
use super::state::read_existing;
use super::{Combined, Member, Observer, combine};
use crate::checkpoint::{Directory, Lock, PageSet, RecordSink, Shard, Store, holds_run};
use crate::{Error, Result};

/// Writes the union of `shards` to `out`. Safe to repeat: pages already in `out` stay there.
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
    let lock = Lock::acquire(&directory, &|| false)?;
    let mut present = PageSet::default();
    let mut store = if holds_run(out) {
        let contents = read_existing(&lock)?;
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
        contents.for_each_record(|record| {
            present.insert(record.page);
            Ok(())
        })?;
        let mut store = reopen(&lock, &contents, observer)?;
        if combined.run.header != contents.header {
            store.extend(&combined.run.header, &combined.run.notes)?;
        }
        store
    } else {
        Store::create(&lock, &combined.run.header, &combined.run.notes)?
    };
    combined.run.notes.saved_at = now();
    let copy_all = |sink: RecordSink<'_>| {
        let mut members = (combined.members.iter()).filter(|member| member.directory != out);
        members.try_for_each(|member| copy_new_pages(member, &mut present, sink))
    };
    store.commit_all(copy_all, &combined.run.notes)?;
    combined.run.require_sound()?;
    Ok(combined)
}

/// Copies the pages that `member` brought to the union and that are not `present` yet.
fn copy_new_pages(member: &Member, present: &mut PageSet, sink: RecordSink<'_>) -> Result<()> {
    let mut met = 0;
    member.read_again()?.for_each_record(|record| {
        if member.has(record.page) {
            met += 1;
            if present.insert(record.page) {
                sink(&record)?;
            }
        }
        Ok(())
    })?;
    if met < member.pages_done() {
        return Err(member.changed());
    }
    Ok(())
}
