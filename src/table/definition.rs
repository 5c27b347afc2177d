//! The pages of a table. Each is a window that begins at the first value that no earlier one holds.

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::engine::shared::borders::{Borders, sampled_pages};
use crate::engine::shared::paging::{foreign_layout, pages_of_cost};
use crate::engine::{Layout, Proposal};
use crate::plan::Tuning;
use crate::problem::table::{Packing, Table, Window, Work};
use crate::problem::{EngineChoice, Question};

/// Counts of 4 bytes then take three quarters of a level 2 cache of 512 KiB.
const CACHED_CELLS: i64 = 3 << 15;
/// Cells beyond these come from a slower cache, so a wider window has to save more lines.
const NEAR_CELLS: i64 = 1 << 18;
/// `min_pages` gives no more pages than this.
const MOST_PAGES: u64 = 1 << 20;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Definition {
    /// The most values in a window.
    window: i64,
}

/// They keep a page within about 32 MiB. Stored runs depend on them, so they may only rise.
fn most_cells(table: &Table) -> i64 {
    match table.packing {
        Packing::Missing => 1 << 23,
        Packing::Counts => 1 << 20,
        Packing::Tuple(_) => 1 << 17,
    }
}

fn windows_of(table: &Table, width: i64) -> Vec<Window> {
    let mut windows: Vec<Window> = Vec::new();
    for &(mut low, high) in &table.parameter.stretches {
        if let Some(last) = windows.last_mut().filter(|last| low - last.0 < width) {
            last.1 = high.min(last.0 + width - 1);
            low = last.1 + 1;
        }
        let starts = (low..=high).step_by(width as usize);
        windows.extend(starts.map(|start| (start, high.min(start + width - 1))));
    }
    windows
}

/// With its forecast in nanoseconds.
pub fn lay_out(question: &Question, table: &Table, tuning: &Tuning) -> Result<(Layout, f64)> {
    let (_, nest) = question.loops()?;
    let (stretches, values) = (&table.parameter.stretches, table.parameter.count() as i64);
    let (first, last) = (stretches[0].0, stretches[stretches.len() - 1].1);
    let cached = (CACHED_CELLS / table.scale).min(last - first + 1);
    let work = nest.work((last - cached + 1, last));
    let cost = work.nanos() * values as f64 / cached as f64;
    // Every window begins all lines anew. At this width that takes an eighth of the time of its tuples.
    let least = (cached as f64 * 8.0 * Work::LINE * work.lines / work.tuples.max(1.0)) as i64;
    let width_for = |pages: u64| (values as u64).div_ceil(pages.clamp(1, MOST_PAGES)) as i64;
    let least = match least > 4 * cached {
        true => least.min(NEAR_CELLS / table.scale).max(least / 4),
        false => least.min(cached),
    };
    let most =
        (tuning.min_pages).map_or(i64::MAX, |pages| values / pages.clamp(1, MOST_PAGES) as i64);
    let width = cached
        .min(width_for(pages_of_cost(cost, tuning)))
        .max(least);
    let width = width.min(most).clamp(1, most_cells(table) / table.scale);
    let pages = windows_of(table, width).len() as u64;
    let proposal = Proposal::new(&Definition { window: width }, pages, cost);
    Ok((proposal.named(EngineChoice::Table), cost))
}

/// One for each page.
pub fn windows(table: &Table, layout: &Layout) -> Result<Vec<Window>> {
    let Definition { window } = layout.read()?;
    let fits = (1..=most_cells(table) / table.scale).contains(&window)
        && table.parameter.count() / window as u128 <= layout.pages.into();
    (fits.then(|| windows_of(table, window)))
        .filter(|windows| windows.len() as u64 == layout.pages)
        .ok_or_else(|| foreign_layout("its windows are not those of the table"))
}

pub fn borders(table: &Table, layout: &Layout) -> Result<u64> {
    let (windows, mut borders) = (windows(table, layout)?, Borders::default());
    for page in sampled_pages(layout.pages) {
        borders.note(<[i64; 2]>::from(windows[page as usize]));
    }
    Ok(borders.hash())
}
