//! `diosearch status`

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::output::{Table, print_json, to_stdout, warn};
use super::which_run;
use crate::checkpoint::{PageSet, Shard};
use crate::math::equal_part;
use crate::run::words::{counted, duration, grouped};
use crate::run::{Combined, Member, age, combine};
use crate::{Error, Result};

const EXAMPLES: &str = "\
Examples:
  diosearch status
  diosearch status checkpoints/search-shard-* --json";

/// Glyphs in one line of a map.
const MAP_WIDTH: usize = 64;
const LEGEND: &str = "# done  + begun  . to do";

/// Show how far a run has come, also while it is live
///
/// Several shards of one search add up.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Status {
    /// The run, or its shards [default: all under checkpoints/]
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    dirs: Vec<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Status {
    pub fn execute(self) -> Result<()> {
        let combined = if self.dirs.is_empty() {
            let runs = which_run::all()?;
            match combine(&runs) {
                Err(Error::Integrity(_)) if runs.len() > 1 => return self.list(&runs),
                result => result?,
            }
        } else {
            combine(&self.dirs)?
        };
        combined.run.damage.iter().for_each(warn);
        if self.json {
            print_json(&combined.to_json())?;
        } else {
            to_table(&combined).print()?;
        }
        combined.run.require_sound()
    }

    /// For runs that do not add up to one search.
    fn list(&self, runs: &[PathBuf]) -> Result<()> {
        if self.json {
            return Err(which_run::choose_from(runs));
        }
        let mut lines = runs.iter().map(|path| which_run::one_line(path));
        to_stdout(|out| lines.try_for_each(|line| writeln!(out, "{line}")))
    }
}

fn to_table(combined: &Combined) -> Table {
    let Combined { run, members, .. } = combined;
    let (done, total) = (run.done.len(), run.header.pages);
    let mut table = Table::default();
    if !run.question.equation().is_empty() {
        table.row("equation", run.question.equation());
    }
    table.row("box", run.question.describe_box());
    table.row("rules", run.question.describe_rules());
    table.row("engine", &run.header.engine);
    table.row("state", state(combined));
    match run.describe_planning() {
        Some(planning) => table.row("done", format!("{}; {planning}", counted(done, "page"))),
        None => table.row("done", run.progress()),
    }
    table.row("solutions", grouped(run.solution_count()));
    if done > 0 {
        table.row("searched", run.describe_counts());
    }
    table.row("CPU time", duration(run.cpu_seconds()));
    if let Some(left) = run.eta_seconds().filter(|_| done < total) {
        let threads = counted(run.notes.workers.max(1), "thread");
        table.row(
            "time left",
            format!("about {} on {threads}", duration(left)),
        );
    }
    match age(run.notes.saved_at) {
        Some(0) => table.row("checkpoint", "just now"),
        Some(seconds) => table.row("checkpoint", format!("{} ago", duration(seconds as f64))),
        None => {}
    }
    if done > 0 {
        table.row("builds", run.describe_builds());
    }
    table.row("digest", run.digest());
    let (label, glyphs, legend) = match shard_map(members) {
        Some(glyphs) => ("shards", glyphs, format!("{LEGEND}  > running  ? absent")),
        None => ("pages", page_map(&run.done, total), LEGEND.into()),
    };
    for (number, line) in glyphs.chunks(MAP_WIDTH).enumerate() {
        let label = if number == 0 { label } else { "" };
        table.row(label, String::from_iter(line));
    }
    if done < total {
        table.row("", legend);
    }
    table
}

fn state(combined: &Combined) -> String {
    let members = &combined.members[..];
    let running = members.iter().filter(|member| member.holder.is_some());
    match (members, running.count()) {
        _ if combined.run.is_complete() => "complete".into(),
        _ if combined.run.require_sound().is_err() => "failed its final check".into(),
        ([only], _) => {
            let state = match &only.holder {
                Some(holder) => format!("running as {holder}"),
                None if only.is_done() => "finished".into(),
                None => format!(
                    "stopped; `diosearch resume {}` continues",
                    only.directory.display()
                ),
            };
            match only.shard {
                Shard::WHOLE => state,
                shard => format!("shard {shard} is {state}"),
            }
        }
        (_, running) => {
            let finished = members.iter().filter(|member| member.is_done()).count();
            let stopped = members.len().saturating_sub(running + finished);
            format!("{running} running, {stopped} stopped, {finished} finished")
        }
    }
}

fn glyph(done: u64, due: u64) -> char {
    match done {
        _ if done == due => '#',
        0 => '.',
        _ => '+',
    }
}

/// One line, each glyph an equal share of the pages.
fn page_map(done: &PageSet, pages: u64) -> Vec<char> {
    let glyphs = pages.min(MAP_WIDTH as u64);
    let windows = (0..glyphs).map(|index| equal_part(&(0..pages), index, glyphs));
    windows
        .map(|window| glyph(done.count_in(window.clone()), window.end - window.start))
        .collect()
}

/// A glyph for each shard, if all members are shards of one split that fits on a screen.
fn shard_map(members: &[Member]) -> Option<Vec<char>> {
    let count = members.first()?.shard.count;
    let is_one_split = members.iter().all(|member| member.shard.count == count);
    if !is_one_split || !(2..=32 * MAP_WIDTH as u64).contains(&count) {
        return None;
    }
    let mut glyphs = vec!['?'; count as usize];
    for member in members {
        glyphs[member.shard.index as usize] = match member.holder {
            Some(_) => '>',
            None => glyph(member.pages_done(), member.pages_due),
        };
    }
    Some(glyphs)
}
