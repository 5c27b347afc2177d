//! Who computed the pages of a run, and which checks they have passed.

use std::sync::Arc;

use super::words::{counted, grouped};
use super::{CountCheck, RunState};
use crate::checkpoint::Origin;
use crate::{Error, Result, sweep};

/// The version, and a hash of the source files.
pub const BUILD: &str = env!("DIOSEARCH_BUILD");

impl RunState {
    /// The origin of the pages that this build computes, given where it cuts them.
    pub(super) fn own_origin(&self, borders: u64) -> Result<Arc<Origin>> {
        if self.done.len() < self.header.pages {
            self.require_sound()?;
        }
        let mut origins = self.origins.keys().flatten();
        if let Some(other) = origins.find(|origin| origin.borders != borders) {
            return Err(Error::Integrity(format!(
                "diosearch {} cut the pages of this run at other borders than this build, {BUILD}, \
                 would; mixing the two could skip tuples, so go on with that build",
                other.build
            )));
        }
        Ok(Arc::new(Origin {
            build: BUILD.into(),
            borders,
        }))
    }

    /// Fails if the finished pages do not all have the same borders, as after a merge.
    pub(super) fn require_same_borders(&self) -> Result<()> {
        let mut origins = self.origins.keys().flatten();
        let first = origins.next();
        match first.zip(origins.find(|other| first.is_some_and(|f| f.borders != other.borders))) {
            None => Ok(()),
            Some((first, other)) => Err(Error::Integrity(format!(
                "diosearch {} and {} cut the pages of this search at different borders, so tuples \
                 may have been skipped; compute all shards with one of the two",
                first.build, other.build
            ))),
        }
    }

    /// Each build with the number of its pages. Format version 1 does not record the build.
    pub fn builds(&self) -> impl Iterator<Item = (Option<&str>, u64)> {
        let origins = self.origins.iter();
        origins.map(|(origin, &pages)| (origin.as_ref().map(|origin| &*origin.build), pages))
    }

    pub fn describe_builds(&self) -> String {
        let build = |(name, pages): (Option<&str>, u64)| {
            format!(
                "{} ({})",
                name.unwrap_or("not recorded"),
                counted(pages, "page")
            )
        };
        Vec::from_iter(self.builds().map(build)).join(", ")
    }

    /// Such as `12 stored and 3,456 probed tuples`.
    pub fn describe_counts(&self) -> String {
        let (probed, unit) = (grouped(self.counts.probed), self.unit());
        match self.counts.stored {
            0 => format!("{probed} {unit}"),
            stored => format!("{} stored and {probed} probed {unit}", grouped(stored)),
        }
    }

    fn unaudited_pages(&self) -> u64 {
        self.origins.get(&None).copied().unwrap_or(0)
    }

    /// What the audits of the finished pages did, as a sentence; `None` if none was audited.
    pub fn describe_audits(&self) -> Option<String> {
        let summary = sweep::audit_summary(&self.question, &self.layout().ok()?);
        match (
            self.done.len() - self.unaudited_pages(),
            self.unaudited_pages(),
        ) {
            (0, _) => None,
            (_, 0) => Some(format!("Each page {summary}.")),
            (audited, _) => Some(format!(
                "Each of the {} newer pages {summary}.",
                grouped(audited)
            )),
        }
    }

    /// The checks that a complete run has gone without, each with the reason.
    pub fn checks_off(&self) -> Vec<String> {
        let mut off = Vec::new();
        if self.unaudited_pages() > 0 {
            let pages = counted(self.unaudited_pages(), "page");
            off.push(format!(
                "the audit, on {pages} from a release that had none"
            ));
        }
        if self.done.len() == self.header.pages
            && self.is_finished()
            && self.count_check() == CountCheck::NotPossible
        {
            let unit = self.unit();
            off.push(format!(
                "the count of {unit}, as an early revision of the engine counted in another way"
            ));
        }
        off
    }
}
