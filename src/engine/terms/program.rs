//! Leads the tuples of the loops through the table and the filters.

use std::ops::Range;

use super::definition::{Definition, Scope, bits_of, sides};
use super::field::Field;
use super::filters::{Filters, LARGE_PRIMES};
use super::polynomial::in_exponents;
use super::residues::{Tuples, UNDEFINED, UNKNOWN, widened};
use super::solving::polynomial_at;
use crate::crew::leave_if_dismissed;
use crate::engine::shared::loops::Loops;
use crate::engine::{Control, Halt, Stage};
use crate::equation::Formula;

/// Tuples that are tested together. More would leave the cache; with fewer, each prime's start would weigh more.
const COLUMN: usize = 4096;

/// Gets each tuple of the listed variables that has passed the filters and their conditions.
pub type Passed<'a> = &'a mut dyn FnMut(&[i64]) -> Result<(), Halt>;

/// The tuples of the stored variables, by the residue of their side.
struct Stored {
    loops: Loops,
    variables: Vec<usize>,
    probed: Formula,
    /// Each residue with the number of its tuple, rising.
    entries: Vec<(u32, u32)>,
    /// Where the residues with the same highest bits begin.
    starts: Vec<u32>,
    shift: u32,
    /// The tuples whose residue is not known.
    unknown: Vec<u32>,
}

pub struct Program {
    pub scope: Scope,
    pub definition: Definition,
    pub loops: Loops,
    stored: Option<Stored>,
}

/// Hands the tuples with these numbers to `take`, a column at a time.
fn for_each_column<E>(
    loops: &Loops,
    innermost: Option<usize>,
    width: usize,
    numbers: Range<u128>,
    check: &dyn Fn() -> Result<(), E>,
    take: &mut dyn FnMut(&mut Tuples) -> Result<(), E>,
) -> Result<(), E> {
    let mut tuples = Tuples {
        width,
        values: Vec::new(),
    };
    loops.for_each_line(numbers, &mut |values, (mut low, high)| {
        check()?;
        while low <= high {
            let (start, count) = (
                tuples.values.len(),
                (COLUMN - tuples.len()).min((high - low + 1).min(COLUMN as i128) as usize),
            );
            tuples.values.resize(start + count * width, 0);
            for (tuple, value) in tuples.values[start..]
                .chunks_exact_mut(width)
                .zip(low as i64..)
            {
                for (variable, own) in tuple.iter_mut().enumerate() {
                    *own = if Some(variable) == innermost {
                        value
                    } else {
                        values[variable] as i64
                    };
                }
            }
            low += count as i128;
            if tuples.len() == COLUMN {
                check()?;
                take(&mut tuples)?;
                tuples.values.clear();
            }
        }
        Ok(())
    })?;
    if tuples.len() > 0 {
        take(&mut tuples)
    } else {
        Ok(())
    }
}

impl Stored {
    fn new(definition: &Definition, scope: &Scope) -> Option<Stored> {
        let table = definition.table.as_ref()?;
        let variables = Vec::from_iter(table.ranges.iter().map(|own| own.0));
        let bits = bits_of(variables.iter().copied());
        let [own, probed] = sides(&scope.demands.formulas[table.equation], bits)?;
        let loops = Loops::new(&table.ranges, scope.spans(), &scope.demands);
        let conditions = Vec::from_iter(
            scope
                .demands
                .conditions
                .iter()
                .filter(|own| own.variables() & !bits == 0),
        );
        let (mut field, mut entries, mut unknown) =
            (Field::new(LARGE_PRIMES[0]), Vec::new(), Vec::new());
        let check = || {
            leave_if_dismissed();
            Ok::<(), std::convert::Infallible>(())
        };
        let (innermost, width) = (variables.last().copied(), scope.region.len());
        let Ok(()) = for_each_column(
            &loops,
            innermost,
            width,
            0..loops.tuples(),
            &check,
            &mut |tuples| {
                for (tuple, residue) in tuples.iter().zip(field.residues(&own, tuples, true)) {
                    let number = table
                        .ranges
                        .iter()
                        .fold(0, |number, &(variable, (low, high))| {
                            number * (high - low + 1) + tuple[variable] - low
                        });
                    match residue {
                        UNDEFINED => {}
                        _ if !conditions.iter().all(|own| own.holds(&widened(tuple))) => {}
                        UNKNOWN => unknown.push(number as u32),
                        _ => entries.push((residue as u32, number as u32)),
                    }
                }
                Ok(())
            },
        );
        entries.sort_unstable();
        let shift = 31 - entries.len().max(1).ilog2();
        let mut starts = vec![0; (1 << (32 - shift)) + 1];
        entries
            .iter()
            .for_each(|entry| starts[(entry.0 >> shift) as usize + 1] += 1);
        (1..starts.len()).for_each(|place| starts[place] += starts[place - 1]);
        Some(Stored {
            loops,
            variables,
            probed,
            entries,
            starts,
            shift,
            unknown,
        })
    }

    /// The numbers of the tuples that may have this residue.
    fn matches(&self, residue: u64) -> impl Iterator<Item = u32> {
        let bucket = (residue as u32 >> self.shift) as usize;
        let (near, unknown) = match residue {
            _ if Stage::Probing.is_broken() => (&[][..], &[][..]),
            UNDEFINED => (&[][..], &[][..]),
            UNKNOWN => (&self.entries[..], &self.unknown[..]),
            _ => (
                &self.entries[self.starts[bucket] as usize..self.starts[bucket + 1] as usize],
                &self.unknown[..],
            ),
        };
        let equal = near
            .iter()
            .filter(move |entry| residue == UNKNOWN || u64::from(entry.0) == residue);
        equal.map(|entry| entry.1).chain(unknown.iter().copied())
    }
}

impl Program {
    /// The definition must fit the scope.
    pub fn new(definition: Definition, scope: Scope) -> Program {
        Program {
            loops: Loops::new(&definition.loops, scope.spans(), &scope.demands),
            stored: Stored::new(&definition, &scope),
            scope,
            definition,
        }
    }

    pub fn run(
        &self,
        numbers: Range<u128>,
        filters: &mut Filters,
        control: &Control,
        passed: Passed,
    ) -> Result<(), Halt> {
        let (innermost, width) = (
            self.definition.loops.last().map(|own| own.0),
            self.scope.region.len().max(1),
        );
        for_each_column(
            &self.loops,
            innermost,
            width,
            numbers,
            &|| control.check(),
            &mut |tuples| {
                let Some(stored) = &self.stored else {
                    return self.filter(tuples, filters, passed);
                };
                let mut joined = Tuples {
                    width,
                    values: Vec::new(),
                };
                for (tuple, residue) in
                    tuples
                        .iter()
                        .zip(filters.large[0].residues(&stored.probed, tuples, true))
                {
                    for number in stored.matches(residue) {
                        let (other, start) =
                            (stored.loops.tuple(number.into()), joined.values.len());
                        joined.values.extend_from_slice(tuple);
                        stored
                            .variables
                            .iter()
                            .for_each(|&v| joined.values[start + v] = other[v] as i64);
                        if joined.len() == COLUMN {
                            control.check()?;
                            self.filter(&mut joined, filters, passed)?;
                            joined.values.clear();
                        }
                    }
                }
                self.filter(&mut joined, filters, passed)
            },
        )
    }

    fn filter(
        &self,
        tuples: &mut Tuples,
        filters: &mut Filters,
        passed: Passed,
    ) -> Result<(), Halt> {
        let (demands, listed) = (&self.scope.demands, self.definition.listed());
        for formula in demands
            .formulas
            .iter()
            .filter(|own| own.variables() & !listed == 0)
        {
            filters.keep_zeros(formula, tuples);
        }
        for step in &self.definition.steps {
            let formula = &demands.formulas[step.equation];
            if !matches!(step.variables[..], [y] if formula.variables() & !listed == 1 << y) {
                continue;
            }
            // Tuples with the same exponents have the same polynomial.
            let (varying, mut rest) = (
                in_exponents(formula, &step.variables),
                std::mem::take(&mut tuples.values),
            );
            while !rest.is_empty() {
                let width = tuples.width;
                let differs = |other: &[i64]| {
                    (0..width).any(|v| varying >> v & 1 == 1 && other[v] != rest[v])
                };
                let end = (varying != 0)
                    .then(|| rest.chunks_exact(width).position(differs))
                    .flatten();
                let later = rest.split_off(end.map_or(rest.len(), |end| end * width));
                let mut alike = Tuples {
                    width,
                    values: std::mem::replace(&mut rest, later),
                };
                if let Some(polynomial) =
                    polynomial_at(&self.scope, step, &widened(&alike.values[..width]))
                {
                    filters.keep_soluble(&polynomial, &mut alike);
                }
                tuples.values.append(&mut alike.values);
            }
        }
        let conditions = demands
            .conditions
            .iter()
            .filter(|own| own.variables() & !listed == 0);
        tuples.retain(|_, tuple| conditions.clone().all(|own| own.holds(&widened(tuple))));
        tuples.iter().try_for_each(passed)
    }
}
