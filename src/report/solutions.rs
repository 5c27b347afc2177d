//! The table of solutions.

use super::markup::{escape, formula, note, section};
use crate::run::RunState;
use crate::run::words::grouped;
use crate::table::Total;

/// Browsers slow down on long tables, and nobody reads them.
const MOST_ROWS: usize = 1000;

pub fn render(run: &RunState) -> String {
    let count = match run.question.spec().count {
        true if run.question.spec().table => {
            (run.total(Total::Solved) + run.total(Total::Unsolved)).into()
        }
        true => run.question.values().len().into(),
        false => run.solution_count(),
    };
    let mut body = match (count.bits(), run.is_complete()) {
        (0, true) => "<p>There is none.</p>\n".into(),
        (0, false) => "<p>None has been found so far.</p>\n".into(),
        _ => table(run),
    };
    if count > MOST_ROWS.into() {
        body += &note(format_args!(
            "These are the first {} of {}; <code>diosearch solutions</code> prints them all.",
            grouped(MOST_ROWS as u64),
            grouped(count)
        ));
    }
    body += &note(format_args!(
        "Rules: {}.",
        escape(&run.question.describe_rules())
    ));
    section("Solutions", &body)
}

fn table(run: &RunState) -> String {
    let mut html = String::from("<div class=\"scroll\" tabindex=\"0\"><table class=\"tuples\">\n");
    html += "<thead><tr><th>no.</th>";
    for name in &run.question.columns() {
        html += &format!("<th><var>{}</var></th>", formula(name));
    }
    html += "</tr></thead>\n<tbody>\n";
    for (number, row) in (1..).zip(run.rows().take(MOST_ROWS)) {
        html += &format!("<tr><th>{number}</th>");
        // Plain digits and hyphens, so that a row can be pasted into other programs.
        for value in row.texts() {
            html += &format!("<td>{}</td>", value.as_deref().unwrap_or("undefined"));
        }
        html += "</tr>\n";
    }
    html + "</tbody>\n</table></div>\n"
}
