//! A line in projective space.

use num_integer::Integer;

use crate::equation::Tuple;
use crate::math::pairs_below;

#[derive(Clone)]
pub struct Line {
    /// Two of its points, with entries below 2⁴⁰.
    pub through: [Tuple; 2],
    /// Plücker's: the minors aᵢbⱼ − aⱼbᵢ of those, over their gcd. They depend on the line alone.
    pub coordinates: Vec<Tuple>,
}

impl Line {
    /// `None` if the vectors are parallel, or too long.
    pub fn through(through: [Tuple; 2]) -> Option<Line> {
        let ([a, b], count) = (&through, through[0].len());
        (b.len() == count
            && a.iter()
                .chain(b)
                .all(|entry| entry.unsigned_abs() >> 40 == 0))
        .then_some(())?;
        let minor = |i: usize, j: usize| a[i] * b[j] - a[j] * b[i];
        let mut minors = pairs_below(count).map(|(i, j)| minor(i, j));
        let first = minors.find(|&own| own != 0)?;
        let gcd = minors.fold(first.abs(), |gcd, own| own.gcd(&gcd)) * first.signum();
        let coordinates = (0..count)
            .map(|i| (0..count).map(|j| minor(i, j) / gcd).collect())
            .collect();
        Some(Line {
            through,
            coordinates,
        })
    }

    /// Whether the point is on it, modulo a prime or else exactly.
    pub fn has(&self, point: &[i128], prime: Option<u64>) -> bool {
        let own = &self.coordinates;
        pairs_below(point.len()).all(|(i, j)| {
            (0..i.min(j)).all(|k| {
                let volume = point[k] * own[i][j] + point[i] * own[j][k] + point[j] * own[k][i];
                prime.map_or(volume, |prime| volume % i128::from(prime)) == 0
            })
        })
    }
}
