//! Chooses the halves of a gathered case by a rough cost, and then its moduli by the cost model.

use std::collections::{BTreeMap, BTreeSet};

use super::classes::{Classes, column_places};
use super::cost::*;
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{HalfId, LocalTable, SIDES, SideId, Tuned};
use crate::engine::hash::moduli::{EffectCache, MOST_POWER};
use crate::engine::hash::sliced::arrangement::{
    PartSet, arrangements, gain, line_up, linkable, ordered_share,
};
use crate::engine::hash::sliced::definition::{
    ALL_HALVES, Gathering, PerHalf, SlicedCase, per_half,
};
use crate::engine::hash::sliced::diagonal::{Diagonal, DividingPrimes};
use crate::engine::hash::sliced::half::SlicedHalf;
use crate::engine::hash::sliced::link::MOST_LINK;
use crate::engine::hash::sliced::part::codes_of;
use crate::engine::hash::sliced::tuning::Arranged;
use crate::math::{powers_up_to, primes_up_to};

/// The arrangements that get moduli.
const ARRANGEMENTS_TRIED: usize = 2;
/// The primes that are tried: all up to the first, and up to the second those that leave few classes. Each takes up
/// to q² steps to examine. For that reason too, a power is not tried if a half might have more classes than these.
const LAST_ANY_PRIME: u64 = 23;
const LAST_PRIME: u64 = 110;
const LAST_POWER: u64 = 729;
const MOST_CLASSES: u64 = 256;
/// More find slightly cheaper moduli, and take longer.
const SIZES_FOR_A_DOUBLING: f64 = 6.0;
/// The entries and buckets of all columns; more would take too much memory.
const MOST_LISTED: f64 = 6e6;
/// With n cells, a tuple of a half is taken to be gathered n to this power times.
const MEETING_EXPONENT: f64 = 0.8;
/// In nanoseconds, far less than a page.
const UNIT: f64 = 1e6;

/// Whether the pairs of a half are listed by this power of a prime. Lesser ones can be moduli.
fn is_long_chain(set: &PartSet, power: u64) -> bool {
    set.parts.len() == 2 && power as f64 > MOST_POWER
}

/// In nanoseconds; `None` if a half has more than two parts.
fn rough_cost(
    diagonal: &Diagonal,
    signatures: &[DividingPrimes],
    sets: &[PartSet],
    members: PerHalf<usize>,
) -> Option<f64> {
    let halves = members.map(|side| side.map(|half| &sets[half]));
    if halves.as_flattened().iter().any(|set| set.parts.len() > 2) {
        return None;
    }
    let values = SIDES.map(|side| {
        let powers = &sets[members[side][Inner] | members[side][Outer]].powers;
        let linked = linkable(powers, halves[side]).filter(|_| side == Probed);
        let [inner, outer] = halves[side];
        let gains = powers.iter().enumerate().map(|(k, &power)| {
            let most = [MOST_POWER as u64, MOST_LINK][usize::from(linked == Some(k))];
            gain(power.min(most).max(inner.powers[k]).max(outer.powers[k]) as f64)
        });
        ordered_share(diagonal, signatures, halves[side]) * inner.signed * outer.signed
            / gains.product::<f64>()
    });
    let meetings = (values[Stored] / MOST_STORED)
        .max(1.0)
        .powf(MEETING_EXPONENT);
    let entries: f64 = halves.as_flattened().iter().map(|set| set.entries).sum();
    let of_values = SIDES.map(|side| VALUE[side].get() * values[side]);
    Some(of_values[Stored] + of_values[Probed] + ENTRY_WITH_DIGIT.get() * entries * meetings)
}

/// A modulus that may be chosen.
struct Candidate {
    local: LocalTable,
    classes: PerHalf<Classes>,
    of_residues: Vec<Work>,
    factors: Work,
}

/// A case with its halves and its link, but no modulus yet.
struct Bare<'a> {
    diagonal: &'a Diagonal,
    case: SlicedCase,
    chains: PerHalf<u64>,
    /// The entries of each column.
    columns: PerHalf<[f64; 2]>,
    work: Work,
}

impl<'a> Bare<'a> {
    fn new(arranged: Arranged<'a>, sets: &[PartSet]) -> Bare<'a> {
        let (diagonal, mut case) = (arranged.diagonal, arranged.bare_case());
        case.link = arranged.link();
        (case.halves.iter_mut()).for_each(|side| line_up(diagonal, arranged.signatures, side));
        let (mut chains, mut entries) = ([[1; 2]; 2], [[0.0; 2]; 2]);
        for (side, half) in ALL_HALVES {
            let set = arranged.sets[side][half];
            entries[side][half] = set.signed;
            for k in (0..set.powers.len()).filter(|&k| is_long_chain(set, set.powers[k])) {
                chains[side][half] *= set.powers[k];
                entries[side][half] *= arranged.chained_share(k, side, half);
            }
        }
        let columns = per_half(|side, half| {
            let of_part = |place: usize| sets[1 << case.halves[side][half][place]].signed;
            match (chains[side][half], case.halves[side][half].len()) {
                (1, 2) => [of_part(0), of_part(1)],
                (1, _) => [1.0, entries[side][half]],
                // Pairs such as x⁶ − x⁶ fit every chain.
                _ => [1.0, entries[side][half] + of_part(0)],
            }
        });
        let values = SIDES.map(|side| {
            let share = match case.link_of(side) {
                Some(link) => 1.0 / link.digits(1) as f64,
                None => ordered_share(diagonal, arranged.signatures, arranged.sets[side]),
            };
            entries[side][Inner] * entries[side][Outer] * share
        });
        let work = Work {
            cells: 1.0,
            values,
            crowding: values[Stored] * values[Probed],
            pieces: [1.0; 2],
            entries,
            rows: columns.map(|side| side.map(|[first, _]| first)),
            blocks: [[1.0; 2]; 2],
        };
        Bare {
            diagonal,
            case,
            chains,
            columns,
            work,
        }
    }

    /// In nanoseconds, for each kind of work.
    fn prices(&self) -> Work {
        let case = &self.case;
        let has_digits =
            |side: SideId| case.link_of(side).is_some() || case.is_ordered(self.diagonal, side);
        Work {
            cells: CELL.get(),
            values: VALUE.map(|cost| cost.get()),
            crowding: CROWDING.get(),
            pieces: SIDES.map(|side| PIECE.get() + DIGIT.get() * case.digits(side) as f64),
            entries: per_half(|side, _| {
                ENTRY.get() + ENTRY_WITH_DIGIT.get() * f64::from(has_digits(side))
            }),
            rows: [[ROW.get(); 2]; 2],
            blocks: [[BLOCK.get(); 2]; 2],
        }
    }

    fn candidate(&self, modulus: u64) -> Candidate {
        let (diagonal, case) = (self.diagonal, &self.case);
        let shape = case.shape(diagonal, modulus);
        let local = LocalTable::new(&shape, diagonal.trimmed.modulus(modulus));
        let classes = per_half(|side, half| {
            let own = SlicedHalf::new(diagonal, case, side, half);
            let places = column_places(own.parts.len(), self.chains[side][half]);
            Classes::new(own, &places, &local)
        });
        let of_residues = Work::of_residues(&local, &classes);
        let sum = |sum: Work, work: &Work| sum.combined(*work, |a, b| a + b);
        Candidate {
            factors: of_residues.iter().fold(Work::default(), sum),
            local,
            classes,
            of_residues,
        }
    }

    /// For each prime, its powers that are worth a look. That of a link or a chain has done its work.
    fn candidates(&self) -> Vec<Vec<Candidate>> {
        let link = self.case.link.map(|link| link.modulus);
        let long = Vec::from_iter(self.chains.into_iter().flatten().chain(link));
        let is_promising = |&prime: &u64| {
            !long.iter().any(|modulus| modulus.is_multiple_of(prime))
                && (prime <= LAST_ANY_PRIME || self.has_few_classes(prime))
        };
        let of_prime = |prime: u64| {
            let mut powers = Vec::new();
            for power in powers_up_to(prime, self.diagonal.trimmed.power_limit(prime, LAST_POWER)) {
                let candidate = self.candidate(power);
                let halves = candidate.classes.as_flattened().iter();
                let classes = halves.map(|own| own.blocks.len() as u64).fold(1, u64::max);
                powers.push(candidate);
                if classes * prime > MOST_CLASSES {
                    break;
                }
            }
            powers
        };
        let primes = primes_up_to(LAST_PRIME).filter(is_promising);
        primes.map(of_prime).collect()
    }

    /// Whether some part takes at most about a third of the residues, as a cube may.
    fn has_few_classes(&self, prime: u64) -> bool {
        let q = self.diagonal.trimmed.modulus(prime);
        let own = SlicedHalf::new(self.diagonal, &self.case, Stored, Inner);
        let classes = |part: usize| BTreeSet::from_iter(codes_of(own, part, q)).len() as u64;
        (0..self.diagonal.len()).any(|part| classes(part) <= prime / 3 + 2)
    }

    fn work_with(&self, chosen: &[&Candidate]) -> Work {
        (chosen.iter()).fold(self.work, |work, candidate| work.times(candidate.factors))
    }

    /// Takes the primes in turn, and keeps the cheapest set of moduli for each size of a cell.
    fn choose<'c>(&self, candidates: &'c [Vec<Candidate>]) -> Vec<&'c Candidate> {
        let prices = self.prices();
        let mut best = BTreeMap::new();
        let offer = |best: &mut BTreeMap<_, _>, chosen: Vec<&'c Candidate>| {
            let work = self.work_with(&chosen);
            let cost = work.dot(prices) * work.penalty();
            let size = (work.stored().max(1.0).log2() * SIZES_FOR_A_DOUBLING) as i64;
            if best.get(&size).is_none_or(|old: &(f64, _)| cost < old.0) {
                best.insert(size, (cost, chosen));
            }
        };
        offer(&mut best, Vec::new());
        for powers in candidates {
            for (_, old) in best.clone().into_values() {
                for chosen in powers.iter().map(|power| [&old[..], &[power]].concat()) {
                    let moduli = Vec::from_iter(chosen.iter().map(|own| own.local.modulus.value));
                    if Gathering::may_have(&moduli) {
                        offer(&mut best, chosen);
                    }
                }
            }
        }
        let cheapest = best.into_values().min_by(|a, b| a.0.total_cmp(&b.0));
        cheapest.map_or(Vec::new(), |(_, chosen)| chosen)
    }

    /// `None` if it would take too much memory.
    fn with_moduli(&self, chosen: &[&Candidate]) -> Option<Tuned<SlicedCase>> {
        let work = self.work_with(chosen);
        let (cost, costs) = (work.dot(self.prices()), work.times(self.prices()));
        // A residue is as long as its share of the cost.
        let lengths = |own: &&Candidate| {
            let share = |part: f64, whole: f64| part / whole.max(f64::MIN_POSITIVE);
            let cost = |work: &Work| work.combined(own.factors, share).dot(costs);
            let most = own.of_residues.iter().map(cost).fold(0.0, f64::max);
            let length = |work: &Work| ((cost(work) / most * 255.0) as u8).max(1);
            Vec::from_iter(own.of_residues.iter().map(length))
        };
        let product = |side: SideId, half: HalfId, factor: &dyn Fn(&Classes) -> f64| -> f64 {
            (chosen.iter().map(|own| factor(&own.classes[side][half]))).product()
        };
        let of_columns = ALL_HALVES.map(|(side, half)| {
            let buckets = |i: usize| product(side, half, &|own| own.columns[i].len() as f64);
            // A bucket takes a sixteenth of the memory of an entry.
            [0, 1].map(|i| self.columns[side][half][i] + buckets(i) / 16.0)
        });
        let listed: f64 = of_columns.as_flattened().iter().sum();
        let largest = |own: &Classes| {
            (0..own.blocks.len())
                .map(|c| own.share(c))
                .fold(0.0, f64::max)
        };
        let units = (cost / UNIT).ceil().max(1.0);
        let case = SlicedCase {
            moduli: chosen.iter().map(|own| own.local.modulus.value).collect(),
            cells: work.cells as u64,
            entries: per_half(|side, half| {
                (self.work.entries[side][half] * product(side, half, &largest)) as u64
            }),
            cell_values: work.values.map(|values| (values / units) as u64 + 1),
            gathering: Some(Gathering {
                chains: self.chains,
                lengths: chosen.iter().map(lengths).collect(),
                units: units as u64,
                listed: listed as u64,
                stored: work.stored() as u64,
            }),
            ..self.case.clone()
        };
        let fits = listed <= MOST_LISTED && work.penalty() < 2.0 && units < u64::MAX as f64;
        fits.then_some(Tuned { cost, case })
    }
}

/// The cheapest way to gather a case; `None` if there is none that could cost less than `most` nanoseconds.
pub fn cheapest(
    diagonal: &Diagonal,
    signatures: &[DividingPrimes],
    sets: &[PartSet],
    cache: &EffectCache,
    most: f64,
) -> Option<Tuned<SlicedCase>> {
    let rough_cost = |members| rough_cost(diagonal, signatures, sets, members);
    let mut promising = arrangements(diagonal, &rough_cost, ARRANGEMENTS_TRIED);
    promising.retain(|(cost, _)| *cost < 2.0 * most);
    let tuned = promising.into_iter().filter_map(|(_, members)| {
        let mut halves = members.map(|side| side.map(|half| &sets[half]));
        // A staircase has its rows along the inner half.
        (halves.iter_mut()).for_each(|side| side.sort_by(|a, b| b.signed.total_cmp(&a.signed)));
        let arranged = Arranged {
            diagonal,
            signatures,
            sets: halves,
            cache,
        };
        let bare = Bare::new(arranged, sets);
        bare.with_moduli(&bare.choose(&bare.candidates()))
    });
    tuned.min_by(|a, b| a.cost.total_cmp(&b.cost))
}
