//! Lattices in the plane.

/// A point or a vector.
pub type Point = [i128; 2];

pub fn determinant(p: Point, q: Point) -> i128 {
    p[0] * q[1] - p[1] * q[0]
}

/// p + k·q.
pub fn moved(p: Point, k: i128, q: Point) -> Point {
    [p[0] + k * q[0], p[1] + k * q[1]]
}

/// Gauss's reduction: a basis of the same lattice, with a shortest vector first. `dot` is the inner product, and
/// `nearest` the integer nearest to a quotient. If they round, the basis may be less short, but it keeps the points.
#[inline]
pub fn gauss_reduced<N: PartialOrd>(
    [mut short, mut long]: [Point; 2],
    dot: impl Fn(Point, Point) -> N,
    nearest: impl Fn(&N, &N) -> i128,
) -> [Point; 2] {
    loop {
        let norm = dot(short, short);
        long = moved(long, -nearest(&dot(long, short), &norm), short);
        if dot(long, long) >= norm {
            return [short, long];
        }
        (short, long) = (long, short);
    }
}

#[test]
fn a_reduced_basis_keeps_the_index_and_begins_with_a_shortest_vector() {
    let dot = |p: Point, q: Point| p[0] * q[0] + 3 * p[1] * q[1];
    for slope in 0..101 {
        let nearest = |a: &i128, b: &i128| (2 * a + b).div_euclid(2 * b);
        let [short, long] = gauss_reduced([[slope, 1], [101, 0]], dot, nearest);
        let vectors = (1..=101).map(|w| [(slope * w + 50) % 101 - 50, w]);
        assert_eq!(vectors.map(|v| dot(v, v)).min(), Some(dot(short, short)));
        assert_eq!(determinant(short, long).abs(), 101);
    }
}
