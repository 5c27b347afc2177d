//! Reads several directories of one search as a single run.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::RunState;
use super::state::{descriptions_of_damage, differences, question_in, read_existing};
use super::words::{counted, ranges};
use crate::checkpoint::{Contents, Directory, Header, Lock, Notes, PageSet, Shard};
use crate::engine::Method;
use crate::sweep::SweepDefinition;
use crate::{Error, Result};

/// The union of the pages of some runs.
pub struct Combined {
    /// Over all pages of the search, even if every member is a shard.
    pub run: RunState,
    pub members: Vec<Member>,
}

/// One of the directories.
pub struct Member {
    pub directory: PathBuf,
    pub shard: Shard,
    header: Header,
    /// The slots, in `shard`, of its finished pages.
    done: PageSet,
    is_planned: bool,
    pub pages_due: u64,
    /// The process that is working there now.
    pub holder: Option<String>,
    /// Seconds since 1970; 0 if unknown.
    pub saved_at: u64,
    pub workers: u64,
}

/// Fails unless all belong to one search and agree on the pages that they share.
///
/// Records pass through one at a time, so this takes no more memory than the whole run did.
pub fn combine(directories: &[PathBuf]) -> Result<Combined> {
    let mut whole: Option<RunState> = None;
    let mut members: Vec<Member> = Vec::new();
    // For a member, the later ones that repeat a page which it was the first to have.
    let mut repeaters: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
    for path in directories {
        let directory = Directory::open(path)?;
        let contents = read_existing(&directory)?;
        let run = match &mut whole {
            Some(run) => run,
            None => whole.insert(empty_whole(&contents.header)?),
        };
        let is_planned = join_search(run, &directories[0], &contents.header, path)?;
        take_notes(run, &contents, path);
        let mut done = PageSet::default();
        contents.for_each_record(|record| {
            let slot = contents.header.shard.slot_of(record.page);
            done.insert(slot.expect("a journal holds only pages of its shard"));
            if run.done.contains(record.page) {
                let first = members.iter().position(|member| member.has(record.page));
                let first = first.expect("a page of the union has come from a member");
                repeaters.entry(first).or_default().insert(members.len());
            } else {
                run.add(&record, |_, _| {});
            }
            Ok(())
        })?;
        members.push(Member {
            directory: path.clone(),
            shard: contents.header.shard,
            header: contents.header.clone(),
            done,
            is_planned,
            pages_due: contents.header.shard.share_of(contents.header.pages),
            holder: Lock::holder(&directory),
            saved_at: contents.notes.saved_at,
            workers: contents.notes.workers,
        });
    }
    let mut run = whole.ok_or_else(|| Error::Usage("name at least one directory".into()))?;
    run.require_same_borders()?;
    for (first, later) in repeaters {
        require_agreement(
            &members[first],
            later.into_iter().map(|at| &members[at]),
            run.method(),
        )?;
    }
    let unfinished = members.iter().filter(|member| !member.is_done());
    run.notes.workers = unfinished.fold(0, |sum, member| sum.saturating_add(member.workers));
    Ok(Combined { run, members })
}

fn unsharded(header: &Header) -> Header {
    Header {
        shard: Shard::WHOLE,
        ..header.clone()
    }
}

fn empty_whole(header: &Header) -> Result<RunState> {
    RunState::new(question_in(header)?, unsharded(header), Notes::default())
}

/// Fails unless `header` is of the same search, and says whether it has planned all pages. The shards of a sweep may
/// have planned more or less of it, and `run` takes on the most.
fn join_search(run: &mut RunState, first: &Path, header: &Header, path: &Path) -> Result<bool> {
    if unsharded(header) == run.header {
        return Ok(run.is_planned());
    }
    let other = empty_whole(header)?;
    let mut differences = differences(&run.question, &other.question);
    if differences.is_empty()
        && let (Some(ours), Some(theirs)) = (&run.sweep, &other.sweep)
        && (ours.continues(theirs) || theirs.continues(ours))
    {
        if !ours.continues(theirs) {
            run.question = Arc::clone(&other.question);
            run.extend(SweepDefinition::clone(theirs));
        }
        return Ok(other.is_planned());
    }
    let ours = &run.header;
    let is_cut_alike = ours.engine == header.engine
        && ours.pages == header.pages
        && ours.definition == header.definition;
    if differences.is_empty() && !is_cut_alike {
        differences.push(format!(
            "its pages are cut differently ({} of {} against {} of {}); \
             shards need the same [tuning] and the same release at their start",
            counted(ours.pages, "page"),
            ours.engine,
            counted(header.pages, "page"),
            header.engine
        ));
    }
    if differences.is_empty() {
        return Ok(true);
    }
    Err(Error::Integrity(format!(
        "{} holds another search than {}:\n  {}",
        first.display(),
        path.display(),
        differences.join("\n  ")
    )))
}

fn take_notes(run: &mut RunState, contents: &Contents, path: &Path) {
    run.keep_to(run.memory.or(contents.notes.memory));
    let (ours, theirs) = (&mut run.notes, &contents.notes);
    ours.saved_at = ours.saved_at.max(theirs.saved_at);
    ours.setup_millis = ours.setup_millis.saturating_add(theirs.setup_millis);
    ours.threads = ours.threads.or(theirs.threads);
    ours.memory = ours.memory.or(theirs.memory);
    ours.expected = ours.expected.or(theirs.expected);
    if let Some(method) = &theirs.method {
        let ours = ours.method.get_or_insert_with(|| method.clone());
        ours.adopt_lemmas(method);
    }
    let damage = descriptions_of_damage(contents);
    let located = damage.map(|description| format!("{}: {description}", path.display()));
    run.damage.extend(located);
}

fn require_agreement<'a>(
    first: &Member,
    later: impl Iterator<Item = &'a Member>,
    method: Method,
) -> Result<()> {
    let originals = first.read_again()?;
    let index = originals.index(|_| true)?;
    for member in later {
        member.read_again()?.for_each_record(|copy| {
            let original = originals.look_up(&index, copy.page)?;
            if original.is_none_or(|it| it.solutions == copy.solutions && it.has_sums_of(&copy, method)) {
                return Ok(());
            }
            Err(Error::Integrity(format!(
                "{} and {} disagree on page {}; `diosearch verify --all` on each shows which is wrong",
                first.directory.display(),
                member.directory.display(),
                copy.page
            )))
        })?;
    }
    Ok(())
}

impl Member {
    pub fn pages_done(&self) -> u64 {
        self.done.len()
    }

    pub fn is_done(&self) -> bool {
        self.is_planned && self.pages_done() == self.pages_due
    }

    /// Whether `page` was finished here when the directory was first read.
    pub(super) fn has(&self, page: u64) -> bool {
        (self.shard.slot_of(page)).is_some_and(|slot| self.done.contains(slot))
    }

    /// A live run may have gained pages since the first reading, but must be the same run.
    pub(super) fn read_again(&self) -> Result<Contents> {
        let contents = read_existing(&Directory::open(&self.directory)?)?;
        if contents.header != self.header {
            return Err(self.changed());
        }
        Ok(contents)
    }

    pub(super) fn changed(&self) -> Error {
        Error::Failure(format!(
            "{} changed while it was being read; try again",
            self.directory.display()
        ))
    }
}

impl Combined {
    /// Names the pages and shards that are lacking; `None` if there are none.
    pub fn missing(&self) -> Option<String> {
        let run = &self.run;
        if let Some(planning) = run.describe_planning() {
            return Some(format!("an unknown number of pages ({planning})"));
        } else if run.pages_left() == 0 {
            return None;
        }
        let mut text = format!(
            "{} ({})",
            counted(run.pages_left(), "page"),
            ranges(run.done.gaps(run.header.pages))
        );
        let count = self.members.iter().map(|member| member.shard.count).max()?;
        let (mut present, mut unfinished) = (PageSet::default(), PageSet::default());
        for member in self.members.iter().filter(|m| m.shard.count == count) {
            present.insert(member.shard.index);
            if !member.is_done() {
                unfinished.insert(member.shard.index);
            }
        }
        let absent = present.gaps(count.min(run.header.pages));
        for (state, shards) in [("absent", absent), ("unfinished", unfinished.ranges())] {
            if count > 1 && !shards.is_empty() {
                text += &format!("; {state}: shard {} of {count}", ranges(shards));
            }
        }
        Some(text)
    }
}
