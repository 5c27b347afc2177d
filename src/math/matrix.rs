//! Matrices of integers: row operations, the integer solutions of linear equations, and short bases.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

pub type Row = Vec<BigInt>;

fn subtract(row: &mut Row, factor: &BigInt, other: &[BigInt]) {
    (row.iter_mut().zip(other)).for_each(|(own, other)| *own -= factor * other);
}

/// The combination of `row` and `pivot` that is 0 in `column`, without a common factor.
pub fn cancelled(row: &Row, pivot: &Row, column: usize) -> Row {
    let mut sum = Vec::from_iter(row.iter().map(|own| own * &pivot[column]));
    subtract(&mut sum, &row[column], pivot);
    let content = sum.iter().fold(BigInt::ZERO, |gcd, own| gcd.gcd(own));
    if content > BigInt::one() {
        sum.iter_mut().for_each(|own| *own /= &content);
    }
    sum
}

/// Rows with the same span over the rationals. Each is the only one that is not 0 in its first such column.
pub fn echelon(mut rows: Vec<Row>) -> Vec<Row> {
    let mut done: Vec<Row> = Vec::new();
    for column in 0..rows.first().map_or(0, Vec::len) {
        let Some(place) = rows.iter().position(|row| !row[column].is_zero()) else {
            continue;
        };
        let pivot = rows.remove(place);
        for row in (rows.iter_mut().chain(&mut done)).filter(|row| !row[column].is_zero()) {
            *row = cancelled(row, &pivot, column);
        }
        done.push(pivot);
    }
    done
}

/// The points `origin` + t₁·b₁ + t₂·b₂ + … for integers t, with linearly independent vectors b.
pub struct AffineLattice {
    pub origin: Row,
    pub basis: Vec<Row>,
}

impl AffineLattice {
    /// The integer solutions of a₁x₁ + … + aₙxₙ + c = 0 for each row (a₁, …, aₙ, c); `None` if there are none.
    ///
    /// As for Hermite's normal form, Euclid's algorithm changes the basis until the equation sees only one of its
    /// vectors. That fixes the multiple of this vector, and the others stay free.
    pub fn of_solutions(equations: &[Row], unknowns: usize) -> Option<AffineLattice> {
        let unit = |one| Row::from_iter((0..unknowns).map(|place| u8::from(place == one).into()));
        let mut basis = Vec::from_iter((0..unknowns).map(unit));
        let mut origin = vec![BigInt::ZERO; unknowns];
        for equation in equations {
            let value = |x: &Row| -> BigInt { x.iter().zip(equation).map(|(x, a)| x * a).sum() };
            let (mut seen, mut free) = (Vec::new(), Vec::new());
            loop {
                let parts = basis.into_iter().partition(|b| value(b).is_zero());
                let (unseen, rest): (Vec<Row>, Vec<Row>) = parts;
                free.extend(unseen);
                basis = rest;
                if basis.len() <= 1 {
                    seen.append(&mut basis);
                    break;
                }
                basis.sort_by_cached_key(|b| value(b).abs());
                let least = basis[0].clone();
                for other in &mut basis[1..] {
                    subtract(other, &(value(other) / value(&least)), &least);
                }
            }
            let mut excess = value(&origin) + &equation[unknowns];
            if let [step] = &seen[..] {
                let steps;
                (steps, excess) = excess.div_rem(&value(step));
                subtract(&mut origin, &steps, step);
            }
            excess.is_zero().then_some(())?;
            basis = free;
        }
        Some(AffineLattice { origin, basis })
    }

    /// The same points, with a basis and an origin that are short for the norm w₁x₁² + w₂x₂² + …, with positive
    /// `weights`. This is the algorithm of Lenstra, Lenstra and Lovász, without fractions.
    pub fn reduced(self, weights: &[BigInt]) -> AffineLattice {
        let (count, mut rows) = (self.basis.len(), self.basis);
        rows.push(self.origin);
        let dot = |a: &Row, b: &Row| -> BigInt {
            let products = a.iter().zip(b).zip(weights);
            products.map(|((a, b), weight)| a * b * weight).sum()
        };
        // `gram[j][j]` is the Gram determinant of rows 0..=j, and `gram[k][j]` that times the Gram–Schmidt μ(k, j).
        let (mut gram, mut k) = (Vec::<Row>::new(), 0);
        while k <= count {
            gram.truncate(k);
            let before = |j: usize| j.checked_sub(1).map_or(1.into(), |i| gram[i][i].clone());
            let mut own = Row::new();
            for j in 0..=k {
                let other = gram.get(j).unwrap_or(&own);
                let step = |sum, i: usize| (&gram[i][i] * sum - &own[i] * &other[i]) / before(i);
                own.push((0..j).fold(dot(&rows[k], &rows[j]), step));
            }
            for j in (0..k).rev() {
                let nearest = (&own[j] + &own[j] + &gram[j][j]).div_floor(&(&gram[j][j] * 2));
                let (earlier, later) = rows.split_at_mut(k);
                subtract(&mut later[0], &nearest, &earlier[j]);
                subtract(&mut own, &nearest, &gram[j]);
            }
            if (1..count).contains(&k)
                && 4 * (&own[k] * before(k - 1) + own[k - 1].pow(2)) < 3 * before(k).pow(2)
            {
                rows.swap(k - 1, k);
                k -= 1;
            } else {
                gram.push(own);
                k += 1;
            }
        }
        AffineLattice {
            origin: rows.remove(count),
            basis: rows,
        }
    }
}
