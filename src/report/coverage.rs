//! Which pages are done, and the evidence that they were done right.

use std::ops::Range;

use super::markup::{facts, section};
use crate::math::equal_part;
use crate::run::words::{counted, grouped};
use crate::run::{Combined, CountCheck, RunState};

const MOST_SEGMENTS: u64 = 100;

/// Empty if an obstruction left nothing to search.
pub fn render(combined: &Combined) -> String {
    let run = &combined.run;
    if run.header.pages == 0 {
        return String::new();
    }
    let (done, pages) = (grouped(run.done.len()), counted(run.header.pages, "page"));
    let mut rows = vec![("Done", format!("{done} of {pages}"))];
    rows.extend(combined.missing().map(|missing| ("Missing", missing)));
    rows.push(("Searched", counts(run)));
    rows.extend(run.describe_audits().map(|audits| ("Audits", audits)));
    if run.done.len() > 0 {
        rows.push(("Builds", run.describe_builds()));
    }
    rows.push(("Digest", run.digest()));
    section("Coverage", &(page_map(run) + &facts("facts", &rows)))
}

/// Each segment is an equal share of the pages, filled as far as they are done.
fn page_map(run: &RunState) -> String {
    let (pages, segments) = (run.header.pages, run.header.pages.min(MOST_SEGMENTS));
    let mut html = String::from("<div class=\"map\" role=\"img\" aria-label=\"Map of pages\">\n");
    for segment in 0..segments {
        let Range { start: first, end } = equal_part(&(0..pages), segment, segments);
        let done = run.done.count_in(first..end);
        html += &format!(
            "<span style=\"--done:{}%\" title=\"from page {first}: {done} of {} done\"></span>\n",
            u128::from(done) * 100 / u128::from(end - first),
            end - first
        );
    }
    html + "</div>\n"
}

fn counts(run: &RunState) -> String {
    let check = match run.count_check() {
        CountCheck::Matched => ", which an independent count confirms",
        CountCheck::Failed(_) => ", which an independent count contradicts",
        CountCheck::NotPossible => "",
    };
    run.describe_counts() + check
}
