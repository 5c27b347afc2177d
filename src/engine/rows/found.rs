//! What becomes of the tuples that an engine finds.

use crate::engine::audit::{Audit, scramble};
use crate::engine::shared::offer::{offer, offer_once};
use crate::engine::{Control, Halt, Tally};
use crate::problem::Search;

/// Gets each solution in the scope, once.
pub type Found<'a> = &'a mut dyn FnMut(&[i128]) -> Result<(), Halt>;

/// Offers what `work` finds in the scope, which has these `ranges` and the tuples for which `holds` is true.
///
/// The checksum covers each of them, even one that is trivial, imprimitive or only counted. It must never
/// cover the survivors of the rows, which depend on the costs. Any change to it needs new revisions.
pub fn tally_of(
    search: &Search,
    ranges: &[(i128, i128)],
    holds: impl Fn(&[i128]) -> bool,
    control: &Control,
    work: impl FnOnce(Found) -> Result<(), Halt>,
) -> Result<Tally, Halt> {
    let mut tally = Tally::default();
    work(&mut |tuple| {
        let mix =
            |mixed: u64, &value: &i128| mixed.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ value as u64;
        tally.checksum = tally
            .checksum
            .wrapping_add(scramble(tuple.iter().fold(0, mix)));
        let is_first = || !search.has_earlier_member(tuple, ranges, &holds);
        offer_once(search, tuple, &mut tally, control, is_first)
    })?;
    Ok(tally)
}

/// Checks that `work` finds `planted`. That may be a true solution, so it gets a tally of its own.
pub fn audit_of(
    search: &Search,
    planted: &[i128],
    control: &Control,
    work: impl FnOnce(Found) -> Result<(), Halt>,
) -> Result<Audit, Halt> {
    let (mut tally, value) = (Tally::default(), search.equation().value(planted));
    tally.audit.plant(planted.to_vec(), value);
    work(&mut |tuple| match tuple == planted {
        true => offer(search, tuple, &mut tally, control),
        false => Ok(()),
    })?;
    Ok(tally.audit)
}
