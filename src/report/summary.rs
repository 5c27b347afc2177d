//! The claim, or the reason why there is none, and the main figures.

use super::markup::{escape, facts};
use crate::run::RunState;
use crate::run::words::{counted, duration, grouped, percent};

/// Without the details, since they name directories.
const DAMAGE: &str = "<div class=\"verdict open\"><strong>Damaged checkpoint</strong>\
    <p>Only pages whose checksums hold are counted here.</p></div>\n";

pub fn render(run: &RunState) -> String {
    let (class, label, text) = verdict(run);
    let mut html = format!(
        "<div class=\"verdict {class}\"><strong>{label}</strong><p>{}</p></div>\n",
        escape(&text)
    );
    if !run.damage.is_empty() {
        html += DAMAGE;
    }
    let solutions = match run.is_complete() {
        true => "Solutions",
        false => "Solutions so far",
    };
    let figures = [
        (solutions, grouped(run.solution_count())),
        (
            "Searched",
            match run.progress().share() {
                Some(_) => percent(run.done.len(), run.header.pages),
                None => counted(run.done.len(), "page"),
            },
        ),
        ("CPU time", duration(run.cpu_seconds())),
        ("Engine", run.header.engine.clone()),
    ];
    html + &facts("figures", &figures)
}

/// The class, the label and the words of the box at the top.
fn verdict(run: &RunState) -> (&'static str, &'static str, String) {
    if let Err(failure) = run.require_sound() {
        let text = format!("Nothing is established: {failure}.");
        return ("failed", "Failed check", text);
    }
    if let Some(claim) = run.claim() {
        return ("complete", "Complete", claim);
    }
    let left = match run.pages_left() {
        0 => "The final check has not run yet, so nothing is claimed.".into(),
        left => format!(
            "With {} of {} still to do, there may be more solutions than are listed here.",
            grouped(left),
            counted(run.header.pages, "page")
        ),
    };
    ("open", "Incomplete", left)
}
