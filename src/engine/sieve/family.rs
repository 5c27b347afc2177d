//! Recognises a(x⁴ − z⁴) = b·y⁴ + c·w⁴, and puts back the signs and twins of its solutions.

use num_bigint::BigInt;
use num_integer::Integer;

use super::right_variable::RightVariable::{self, W, Y};
use crate::congruence::{Lemma, Trimmed};
use crate::engine::audit::Dice;
use crate::engine::shared::offer::offer;
use crate::engine::{Control, Halt, Stage, Tally};
use crate::equation::SignedPermutation;
use crate::problem::{Congruences, Search};

/// Keeps |U| and |V| below 2⁴¹, which the integer widths and rounding errors rely on.
const MOST_BOUND: i128 = 1_000_000_000_000;
/// Keeps a product of two coefficients, such as b·c, within an `i64`.
const MOST_COEFFICIENT: u64 = 1 << 31;

/// The absolute values of x, z, y and w.
pub type Quadruple = [u64; 4];

/// A search whose equation is a(x⁴ − z⁴) = b·y⁴ + c·w⁴. **Twins** are variables that can trade
/// places: y and w if b = c, and z and y (or w) if b (or c) equals a.
#[derive(Debug, Clone)]
pub struct Family {
    /// Positive.
    pub a: i64,
    /// b and c.
    pub right: [i64; 2],
    /// The equation's variables that play x, z, y and w.
    pub variables: [usize; 4],
    /// Of x, z, y and w. Twins share the larger of their bounds, so that they can trade places.
    pub bounds: Quadruple,
    pub lemma: Option<Lemma>,
}

fn is_fourth_power(number: i64) -> bool {
    number > 0 && number.isqrt().isqrt().pow(4) == number
}

impl Family {
    /// The search as a member of the family, or why it is none.
    pub fn of(search: &Search) -> Result<Family, &'static str> {
        let mut k = Lemma::quartic_coefficients(search.equation())
            .ok_or("it is not a sum of four fourth powers with 31-bit coefficients")?;
        if k.iter().any(|k| k.unsigned_abs() >= MOST_COEFFICIENT) {
            return Err("a coefficient has more than 31 bits");
        }
        let mut pairs = (0..4).flat_map(|x| (0..4).map(move |z| (x, z)));
        let (mut x, mut z) = (pairs.find(|&(x, z)| k[x] > 0 && k[z] == -k[x]))
            .ok_or("no two of its coefficients are opposite")?;
        let rest = Vec::from_iter((0..4).filter(|&v| v != x && v != z));
        let (y, w) = (rest[0], rest[1]);
        let common = k[y].gcd(&k[w]) * k[y].signum();
        if is_fourth_power(k[y] / common) && is_fourth_power(-k[w] / common) {
            return Err("-c/b is a fourth power, so every prime can divide the right side");
        }
        // If y or w has a twin on the left, that twin is z.
        if k[y] == k[x] || k[w] == k[x] {
            (x, z, k) = (z, x, k.map(|k| -k));
        }

        let ranges = Trimmed::new(search).ranges;
        let bound = |own: usize| {
            let twins = (0..4).filter(|&v| k[v] == k[own]);
            twins
                .map(|v| ranges[v].0.abs().max(ranges[v].1.abs()))
                .fold(1, i128::max)
        };
        let variables = [x, z, y, w];
        if variables.iter().any(|&v| bound(v) > MOST_BOUND) {
            return Err("its bound is above 10^12");
        }
        Ok(Family {
            a: k[x],
            right: [-k[y], -k[w]],
            variables,
            bounds: variables.map(|v| bound(v) as u64),
            lemma: Lemma::of(search.equation())
                .filter(|_| search.congruences() == Congruences::All),
        })
    }

    pub fn right_bound(&self, which: RightVariable) -> u64 {
        let [.., y, w] = self.bounds;
        [y, w][which]
    }

    /// Whether the lemma lets y or w have exactly this many factors 2.
    pub fn allows_twos(&self, which: RightVariable, twos: u32) -> bool {
        let [.., y, w] = self.variables;
        let residue = (1 << twos.min(3)) % 8;
        (self.lemma.as_ref()).is_none_or(|l| l.residues[[y, w][which]] >> residue & 1 == 1)
    }

    /// a(x⁴ − z⁴) for U = x + z and V = x − z.
    pub fn left_side(&self, sum: i64, difference: i64) -> BigInt {
        let (sum, difference) = (i128::from(sum), i128::from(difference));
        BigInt::from(sum * difference) * ((sum * sum + difference * difference) / 2) * self.a
    }

    /// Solves b·y⁴ + c·w⁴ = `left` exactly for the other variable, given that `which` is `value`.
    pub fn solve_right(&self, left: &BigInt, which: RightVariable, value: u64) -> Option<u64> {
        let rest = left - BigInt::from(value).pow(4) * self.right[which];
        let (power, remainder) = rest.div_rem(&self.right[which.other()].into());
        let root = power.to_biguint()?.nth_root(4);
        let is_exact = remainder == BigInt::ZERO && root.pow(4) == *power.magnitude();
        u64::try_from(root)
            .ok()
            .filter(|_| is_exact && !Stage::Confirming.is_broken())
    }

    /// Offers everything that a solution stands for: signs and traded twins.
    pub fn report(
        &self,
        search: &Search,
        found: Quadruple,
        tally: &mut Tally,
        control: &Control,
    ) -> Result<(), Halt> {
        let is_trivial = found.iter().filter(|&&value| value != 0).count() <= 2;
        // A multiple is lifted from its primitive solution, which is found too.
        if found.iter().fold(0, |gcd, value| value.gcd(&gcd)) != 1
            || is_trivial && search.left_out().two_nonzero
        {
            return Ok(());
        }
        let images = self.images(search, found);
        (images.iter()).try_for_each(|image| offer(search, image, tally, control))
    }

    /// Audits `report`: a made-up tuple, which solves nothing, is reported like a solution and must
    /// come out with each value at its own variable.
    pub fn plant_and_report(
        &self,
        search: &Search,
        dice: &mut Dice,
        tally: &mut Tally,
        control: &Control,
    ) -> Result<(), Halt> {
        // With x = 1 it is primitive, and with no zero it is not trivial.
        let mut planted = self
            .bounds
            .map(|bound| bound - dice.below(bound.div_ceil(2)));
        planted[0] = 1;
        let [x, z, y, w] = planted.map(|value| BigInt::from(value).pow(4));
        let mut tuple = vec![0; 4];
        for (&variable, value) in self.variables.iter().zip(planted) {
            tuple[variable] = value.into();
        }
        // F is a multiple of a(x⁴ − z⁴) − by⁴ − cw⁴, and `parts` has its coefficient of x⁴.
        let of_x = &search.equation().parts()[self.variables[0]].terms[0].coefficient;
        let value = ((x - z) * self.a - y * self.right[Y] - w * self.right[W]) * of_x / self.a;
        tally.audit.plant(tuple, value);
        self.report(search, planted, tally, control)
    }

    /// The tuples that differ from a solution by traded twins, and by the signs of those variables
    /// whose range has negative values but is not symmetric about zero.
    fn images(&self, search: &Search, found: Quadruple) -> Vec<[i128; 4]> {
        let coefficients = [-self.a, self.a, self.right[Y], self.right[W]];
        let mut images = Vec::new();
        let minds_sign = self.variables.map(|v| {
            search.ranges()[v].0 < 0
                && !search.is_symmetry(&SignedPermutation::exchange(4, v, v, true))
        });
        for code in 0..256 {
            let source = [0, 1, 2, 3].map(|place| code >> (2 * place) & 3);
            if !(0..4).all(|p| source.contains(&p) && coefficients[source[p]] == coefficients[p]) {
                continue;
            }
            for signs in 0..16 {
                let mut image = [0; 4];
                for (place, &variable) in self.variables.iter().enumerate() {
                    let negated = signs >> place & 1 == 1 && minds_sign[place];
                    let variable = if Stage::Unfolding.is_broken() {
                        3 - variable
                    } else {
                        variable
                    };
                    image[variable] =
                        i128::from(found[source[place]]) * if negated { -1 } else { 1 };
                }
                images.push(image);
            }
        }
        images.sort_unstable();
        images.dedup();
        images
    }
}
