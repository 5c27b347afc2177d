//! How far some directories of one search have come, as JSON.

use std::time::{Duration, SystemTime};

use serde_json::json;

use super::Combined;
use super::words::json_count;
use crate::problem::Numeral;

impl Combined {
    pub fn is_running(&self) -> bool {
        self.members.iter().any(|member| member.holder.is_some())
    }

    /// What `status --json` prints.
    pub fn to_json(&self) -> serde_json::Value {
        let Combined { run, members, .. } = self;
        let directories = members.iter().map(|member| {
            json!({
                "dir": member.directory.to_string_lossy(),
                "shard": member.shard.to_string(),
                "pages_done": member.pages_done(),
                "pages_total": member.pages_due,
                "complete": member.is_done(),
                "running": member.holder.is_some(),
                "checkpoint_age_seconds": age(member.saved_at),
            })
        });
        json!({
            "complete": run.is_complete(),
            "running": self.is_running(),
            "pages_done": run.done.len(),
            "pages_total": run.header.pages,
            "solutions": Numeral::new(run.solution_count()),
            "engine": run.header.engine,
            "equation": run.question.equation().to_string(),
            "bound": run.question.bound(),
            "box": run.question.describe_box(),
            "rules": run.question.describe_rules(),
            "stored": json_count(run.counts.stored),
            "probed": json_count(run.counts.probed),
            "unit": run.unit(),
            "cpu_seconds": run.cpu_seconds(),
            "eta_seconds": run.eta_seconds(),
            "checkpoint_age_seconds": age(run.notes.saved_at),
            "digest": run.digest(),
            "claim": run.claim(),
            "checks_off": run.checks_off(),
            "builds": Vec::from_iter(run.builds().map(|(build, pages)| json!({"build": build, "pages": pages}))),
            "damage": run.damage,
            "directories": directories.collect::<Vec<_>>(),
        })
    }
}

/// Whole seconds since `saved_at`; a clock that is behind the writer's gives 0.
pub fn age(saved_at: u64) -> Option<u64> {
    let then = SystemTime::UNIX_EPOCH.checked_add(Duration::from_secs(saved_at))?;
    (saved_at > 0).then(|| then.elapsed().unwrap_or_default().as_secs())
}
