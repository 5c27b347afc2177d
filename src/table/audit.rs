//! Finds a few solutions of a window without symmetries, lists or runs, and looks for them in its rows.

use super::walk::Walk;
use crate::Result;
use crate::engine::Tally;
use crate::engine::audit::Dice;
use crate::problem::table::{Table, Window};
use crate::problem::{Integers, Question, Search};

/// The random lines that are tried, and the solutions after which that ends.
const LINES: u32 = 24;
const SOLUTIONS: u32 = 3;
/// The values of the innermost variable that are tried in one line.
const MOST_TRIES: u32 = 256;

/// The solutions of `tally` are the rows of the window, in order. `plain` goes through the whole box.
pub fn check_rows(
    question: &Question,
    table: &Table,
    plain: &Walk,
    window: Window,
    tally: &mut Tally,
) -> Result<()> {
    let (mut dice, mut found, spec) = (Dice::new(window.0 as u64), 0, question.spec());
    for _ in 0..LINES {
        let Some((n, tuple)) = random_tuple(table, plain, window, &mut dice) else {
            continue;
        };
        let search = Search::for_checking(question.instance_for(n)?);
        let Some(answer) = search.answer(&tuple[..].into()) else {
            continue;
        };
        let stored = tally.solutions.iter().filter_map(|own| own.values.small());
        let row = stored
            .take_while(|own| own[0] <= n.into())
            .last()
            .and_then(|own| {
                let (_, rest) = table.packing.rows(own).find(|row| row.0 == i128::from(n))?;
                Some(&own[rest])
            });
        let is_there = match row {
            _ if spec.missing => row.is_none(),
            Some(row) if spec.count => row[0] >= search.listed_count(&answer).into(),
            Some(row) => search.answer(&row.into()).is_some_and(|best| {
                search.instance().first_rows(vec![best, answer]) == [Integers::from(row)]
            }),
            None => false,
        };
        tally.audit.check(
            is_there,
            "the row of a value does not allow for one of its solutions",
        );
        found += 1;
        if found == SOLUTIONS {
            break;
        }
    }
    Ok(())
}

fn random_tuple(
    table: &Table,
    plain: &Walk,
    window: Window,
    dice: &mut Dice,
) -> Option<(i64, Vec<i128>)> {
    let mut choose = |(low, high): (i64, i64)| dice.within((low.into(), high.into())) as i64;
    let (mut ranges, _) = plain.nest.path(window, &mut choose)?;
    let (low, high) =
        Some(plain.nest.narrowed(ranges, plain.x, window)).filter(|own| own.0 <= own.1)?;
    ranges[plain.x] = (choose((low, high)), high);
    let mut tries = 0;
    let found = plain.plain_line(ranges, window, &mut |run| {
        let hit = run
            .map(|run| run.at(0))
            .filter(|&(_, cell)| cell as i64 % table.scale == 0);
        let hit = hit
            .map(|(x, cell)| (x, window.0 + cell as i64 / table.scale))
            .filter(|own| table.has(own.1));
        tries += 1;
        if hit.is_some() || tries == MOST_TRIES {
            Err(hit)
        } else {
            Ok(())
        }
    });
    let (x, n) = found.err()??;
    ranges[plain.x].0 = x;
    Some((
        n,
        Vec::from_iter(
            ranges[..table.variables()]
                .iter()
                .map(|range| range.0.into()),
        ),
    ))
}
