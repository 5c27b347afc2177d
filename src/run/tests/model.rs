//! Random questions and their answers by brute force. It shares no code with the product.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use num_integer::gcd;

const NAMES: [char; 4] = ['a', 'b', 'c', 'd'];

type Tuple = Vec<i128>;
/// The coefficient of each list of exponents.
type Polynomial = BTreeMap<Vec<u32>, i128>;
/// Place i gets the variable `map[i].0` times the sign `map[i].1`.
type Map = Vec<(usize, i128)>;
/// Of two or three variables, a small number, and the parameter.
type Test = fn([i128; 3], i128, i128) -> bool;

fn is_prime(x: i128) -> bool {
    x > 1 && (2..x).all(|d| x % d != 0)
}

const CONDITIONS: [(&str, Test); 25] = [
    ("X < Y", |[x, y, _], _, _| x < y),
    ("X <= Y <= Z", |[x, y, z], _, _| x <= y && y <= z),
    ("0 < X < Y", |[x, y, _], _, _| 0 < x && x < y),
    ("X > K", |[x, ..], k, _| x > k),
    ("-X >= K", |[x, ..], k, _| -x >= k),
    ("|X| < |Y|", |[x, y, _], _, _| x.abs() < y.abs()),
    ("gcd(X, Y) = 1", |[x, y, _], _, _| gcd(x, y) == 1),
    ("gcd(X, Y, Z) == 1", |[x, y, z], _, _| {
        gcd(gcd(x, y), z) == 1
    }),
    ("odd(X)", |[x, ..], _, _| x % 2 != 0),
    ("even(X + Y)", |[x, y, _], _, _| (x + y) % 2 == 0),
    ("X ≡ K (mod 3)", |[x, ..], k, _| (x - k) % 3 == 0),
    ("X % 4 != 1", |[x, ..], _, _| x.rem_euclid(4) != 1),
    ("prime(X)", |[x, ..], _, _| is_prime(x)),
    ("not prime(|X|)", |[x, ..], _, _| !is_prime(x.abs())),
    ("square(X + Y)", |[x, y, _], _, _| {
        (0..=x + y).any(|r| r * r == x + y)
    }),
    ("distinct(X, Y, K)", |[x, y, _], k, _| {
        x != y && x != k && y != k
    }),
    ("X < 0 or Y > Z", |[x, y, z], _, _| x < 0 || y > z),
    ("max(X, Y) - min(Y, Z) <= 3 + K", |[x, y, z], k, _| {
        x.max(y) - y.min(z) <= 3 + k
    }),
    ("X*Y > K && !(Z = 0)", |[x, y, z], k, _| x * y > k && z != 0),
    ("X + Y = 2*K", |[x, y, _], k, _| x + y == 2 * k),
    ("X + Y <= 3*K - 3", |[x, y, _], k, _| x + y <= 3 * k - 3),
    ("not X^2 < K*K/2", |[x, ..], k, _| 2 * x * x >= k * k),
    ("not 3 | X Y", |[x, y, _], _, _| x * y % 3 != 0),
    ("X % 2 = K or square(X Y)", |[x, y, _], k, _| {
        x.rem_euclid(2) == k || (0..=x * y).any(|r| r * r == x * y)
    }),
    ("X + Y != n", |[x, y, _], _, n| x + y != n),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Asked {
    List,
    First,
    Count,
}

#[derive(Clone)]
pub struct Model {
    /// Each equation is the first polynomial plus n times the second.
    equations: Vec<[Polynomial; 2]>,
    /// The first equation is multiplied and divided by a + this.
    divisor: Option<i128>,
    /// The number in `CONDITIONS`, the variables, and K.
    conditions: Vec<(usize, [usize; 3], i128)>,
    values: Option<(i128, i128)>,
    ranges: Vec<(i128, i128)>,
    primitive: bool,
    trivial: bool,
    expand: bool,
    /// The coefficients of a linear sort key.
    sort: Option<Vec<i128>>,
    pub asked: Asked,
    /// The rows of `Asked::First`.
    limit: usize,
}

fn sum(terms: impl Iterator<Item = (Vec<u32>, i128)>) -> Polynomial {
    let mut sum = Polynomial::new();
    terms.for_each(|(exponents, coefficient)| *sum.entry(exponents).or_default() += coefficient);
    sum.retain(|_, coefficient| *coefficient != 0);
    sum
}

fn substituted(polynomial: &Polynomial, map: &Map) -> Polynomial {
    sum(polynomial.iter().map(|(exponents, &(mut coefficient))| {
        let mut image = vec![0; map.len()];
        for (&(source, sign), &exponent) in map.iter().zip(exponents) {
            (image[source], coefficient) = (exponent, coefficient * sign.pow(exponent));
        }
        (image, coefficient)
    }))
}

fn value<'a>(terms: impl IntoIterator<Item = (&'a Vec<u32>, &'a i128)>, tuple: &[i128]) -> i128 {
    let term = |(exponents, &c): (&Vec<u32>, &i128)| {
        tuple
            .iter()
            .zip(exponents)
            .fold(c, |product, (x, &e)| product * x.pow(e))
    };
    terms.into_iter().map(term).sum()
}

/// With gcd 1 and a positive first coefficient.
fn normalised(polynomial: &Polynomial) -> Polynomial {
    let content = polynomial.values().fold(0, |all, &c| gcd(all, c))
        * polynomial.values().next().map_or(1, |c| c.signum());
    polynomial
        .iter()
        .map(|(exponents, c)| (exponents.clone(), c / content))
        .collect()
}

fn product<T: Clone>(choices: impl Iterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    choices.fold(vec![Vec::new()], |all, choices| {
        all.iter()
            .flat_map(|start| {
                choices
                    .iter()
                    .map(move |choice| [&start[..], std::slice::from_ref(choice)].concat())
            })
            .collect()
    })
}

fn all_maps(count: usize) -> Vec<Map> {
    let mut maps = product(
        (0..count)
            .map(|_| Vec::from_iter((0..count).flat_map(|source| [(source, 1), (source, -1)]))),
    );
    maps.retain(|map| BTreeSet::from_iter(map.iter().map(|entry| entry.0)).len() == count);
    maps
}

fn spelt(polynomial: &Polynomial) -> String {
    let term = |(exponents, coefficient): (&Vec<u32>, &i128)| {
        let powers = NAMES
            .iter()
            .zip(exponents)
            .filter(|(_, e)| **e > 0)
            .map(|(name, e)| format!("*{name}^{e}"));
        format!(" {coefficient:+}{}", String::from_iter(powers))
    };
    format!("0{}", String::from_iter(polynomial.iter().map(term)))
}

/// A few monomials, added to their images under some of the `maps` so that symmetries are common.
fn random_polynomial(
    rng: &mut Rng,
    count: usize,
    degree: Option<u32>,
    is_separable: bool,
    maps: &[Map],
) -> Polynomial {
    let mut polynomial = sum((0..rng.usize(1..=count + 1)).map(|number| {
        let mut exponents = vec![0; count];
        for _ in 0..degree.unwrap_or(rng.u32(1..=3)) {
            exponents[if is_separable {
                number % count
            } else {
                rng.usize(..count)
            }] += 1;
        }
        (exponents, [1, 1, -1, -1, 2, -3][rng.usize(..6)])
    }));
    for map in maps {
        let (sign, mut image, mut terms) =
            ([1, 1, -1][rng.usize(..3)], polynomial.clone(), Vec::new());
        for _ in 0..24 {
            image = sum(substituted(&image, map)
                .into_iter()
                .map(|(exponents, c)| (exponents, sign * c)));
            terms.extend(image.clone());
        }
        polynomial = Some(normalised(&sum(terms.into_iter())))
            .filter(|sum| !sum.is_empty())
            .unwrap_or(polynomial);
    }
    polynomial
}

impl Model {
    pub fn random(rng: &mut Rng) -> Model {
        let count = [2, 3, 3, 4, 4][rng.usize(..5)];
        let side = [40, 18, 8][count - 2];
        let common = [
            (-side / 2, side / 2),
            (-side / 2, side / 2),
            (0, side),
            (1, side),
        ][rng.usize(..4)];
        let range = |_| {
            if rng.u8(..10) > 0 {
                common
            } else {
                let low = rng.i128(-side..4);
                (low, rng.i128(low.max(-3)..side))
            }
        };
        let ranges = Vec::from_iter((0..count).map(range));
        let point = Vec::from_iter(
            ranges
                .iter()
                .map(|&(low, high)| rng.i128(low..=high) / rng.i128(1..3)),
        );
        let all_maps = all_maps(count);
        let maps = Vec::from_iter(
            (0..rng.usize(..3)).map(|_| all_maps[rng.usize(..all_maps.len())].clone()),
        );
        let (is_separable, is_homogeneous) = (rng.u8(..3) > 0, rng.bool());
        let values = (rng.u8(..3) == 0).then(|| (rng.i128(-2..=0), rng.i128(1..=2)));
        let mut equations: Vec<[Polynomial; 2]> = Vec::new();
        for _ in 0..[1, 1, 2, 3][rng.usize(..count)] {
            let degree = is_homogeneous.then(|| rng.u32(1..=3));
            let mut fixed = random_polynomial(rng, count, degree, is_separable, &maps);
            if !is_homogeneous || rng.u8(..3) == 0 {
                let constant = (vec![0; count], -value(&fixed, &point));
                fixed = sum(fixed.into_iter().chain([constant]));
            }
            let swept = match values.map(|_| rng.bool()) {
                None => Polynomial::new(),
                Some(true) => Polynomial::from([(vec![0; count], 1)]),
                Some(false) => random_polynomial(rng, count, degree, is_separable, &maps),
            };
            equations.push(match (equations.last(), rng.choice(&all_maps)) {
                (Some(last), Some(map)) if rng.u8(..3) == 0 => {
                    last.clone().map(|polynomial| substituted(&polynomial, map))
                }
                _ => [fixed, swept],
            });
        }
        let kinds = CONDITIONS.len() - usize::from(values.is_none());
        let conditions = (0..[0, 1, 1, 2][rng.usize(..4)]).map(|_| {
            let mut order = Vec::from_iter(0..count);
            rng.shuffle(&mut order);
            (
                rng.usize(..kinds),
                [order[0], order[1], order[2 % count]],
                rng.i128(0..4),
            )
        });
        let conditions = conditions.collect();
        let asked = [Asked::List, Asked::List, Asked::First, Asked::Count][rng.usize(..4)];
        Model {
            equations,
            divisor: (rng.u8(..10) == 0).then(|| rng.i128(0..3)),
            conditions,
            values,
            ranges,
            primitive: rng.bool(),
            trivial: rng.bool(),
            expand: rng.u8(..3) == 0,
            sort: (asked != Asked::Count && rng.u8(..5) == 0)
                .then(|| (0..count).map(|_| rng.i128(-2..=2)).collect()),
            asked,
            limit: [1, 1, 2, 5][rng.usize(..4)],
        }
    }

    pub fn plan_text(&self, extra: &str) -> String {
        let names = &NAMES[..self.ranges.len()];
        let mut equations =
            Vec::from_iter(
                self.equations
                    .iter()
                    .map(|[fixed, swept]| match self.values {
                        Some(_) => format!("{} + n*({})", spelt(fixed), spelt(swept)),
                        None => spelt(fixed),
                    }),
            );
        if let Some(shift) = self.divisor {
            equations[0] = format!("({})*(a + {shift})/(a + {shift})", equations[0]);
        }
        let conditions = Vec::from_iter(self.conditions.iter().map(|&(kind, variables, k)| {
            let named = "XYZ".chars().zip(variables);
            named.fold(
                CONDITIONS[kind].0.replace('K', &k.to_string()),
                |text, (mark, v)| text.replace(mark, &NAMES[v].to_string()),
            )
        }));
        let Model {
            primitive,
            trivial,
            expand,
            asked,
            ..
        } = self;
        // The product in front fixes the order of the variables.
        let mut text = format!(
            "equation = '0{} + {} = 0'\nwhere = {conditions:?}\nprimitive = {primitive}\ntrivial = {trivial}\nexpand = {expand}\ncount = {}\n",
            String::from_iter(names.iter().map(|name| format!("*{name}"))),
            equations.join(" = 0; "),
            *asked == Asked::Count,
        );
        if *asked == Asked::First {
            text += &format!("limit = {}\n", self.limit);
        }
        if let Some(sort) = &self.sort {
            text += &format!(
                "sort = '0{}'\n",
                String::from_iter(
                    sort.iter()
                        .zip(names)
                        .map(|(c, name)| format!("{c:+}*{name}"))
                )
            );
        }
        text += &format!("{extra}\n[ranges]\n");
        text.extend(
            names
                .iter()
                .zip(&self.ranges)
                .map(|(name, (low, high))| format!("{name} = [{low}, {high}]\n")),
        );
        text.extend(
            self.values
                .map(|(low, high)| format!("[for]\nn = [{low}, {high}]\n")),
        );
        text
    }

    pub fn rows(&self) -> Vec<Tuple> {
        let (low, high) = self.values.unwrap_or((0, 0));
        let rows_at = |n: i128| {
            let mut rows = self.listed(n);
            match self.asked {
                Asked::List => {}
                Asked::First => rows.truncate(self.limit),
                Asked::Count => rows = vec![vec![rows.len() as i128]],
            }
            rows.into_iter()
                .map(move |row| self.values.map(|_| n).into_iter().chain(row).collect())
        };
        (low..=high).flat_map(rows_at).collect()
    }

    /// The plan of a list with the default rules.
    pub fn plan_with_defaults(&self) -> String {
        let list = Model {
            asked: Asked::List,
            ..self.clone()
        };
        let is_rule =
            |line: &&str| line.starts_with("primitive =") || line.starts_with("trivial =");
        let text = list.plan_text("");
        Vec::from_iter(text.lines().filter(|line| !is_rule(line))).join("\n")
    }

    /// The solutions that `rows` hide: each is no symmetric copy of a multiple of a row, and no like powers that
    /// cancel in pairs. It also tells how many solutions are not rows themselves.
    pub fn hidden_by(&self, rows: &[Tuple]) -> (Vec<Tuple>, usize) {
        let every_tuple = Model {
            primitive: false,
            trivial: true,
            expand: true,
            ..self.clone()
        };
        let (low, high) = self.values.unwrap_or((0, 0));
        let (mut hidden, mut left_out) = (Vec::new(), 0);
        for n in low..=high {
            let rows = BTreeSet::from_iter(rows.iter().filter_map(|row| match self.values {
                Some(_) => (row[0] == n).then_some(&row[1..]),
                None => Some(&row[..]),
            }));
            let (system, group) = self.system_and_group(n);
            let solutions = every_tuple.listed(n);
            assert!(rows.iter().all(|row| solutions.iter().any(|s| s == row)));
            left_out += solutions.len() - rows.len();
            let degrees = |equation: &Polynomial| {
                BTreeSet::from_iter(equation.keys().map(|e| e.iter().sum::<u32>()))
            };
            let is_homogeneous = system.iter().all(|equation| degrees(equation).len() == 1);
            let has_row = |tuple: &Tuple| {
                let common = tuple.iter().fold(0, |all, &x| gcd(all, x));
                let divisors = [1, if is_homogeneous { common } else { 1 }];
                divisors.contains(&0)
                    || divisors.iter().any(|divisor| {
                        group.iter().any(|map| {
                            let image = map.iter().map(|&(v, sign)| sign * tuple[v] / divisor);
                            rows.contains(&Vec::from_iter(image)[..])
                        })
                    })
            };
            let cancels_in_pairs = |tuple: &Tuple| {
                system.iter().all(|equation| {
                    let values = Vec::from_iter(equation.iter().map(|term| value([term], tuple)));
                    let times = |value: i128| values.iter().filter(|&&v| v == value).count();
                    degrees(equation).range(1..).count() <= 1
                        && (equation.keys()).all(|e| e.iter().filter(|&&e| e > 0).count() <= 1)
                        && values.iter().all(|&value| times(value) == times(-value))
                })
            };
            hidden.extend((solutions.into_iter()).filter(|s| !has_row(s) && !cancels_in_pairs(s)));
        }
        (hidden, left_out)
    }

    fn system_and_group(&self, n: i128) -> (BTreeSet<Polynomial>, Vec<Map>) {
        let count = self.ranges.len();
        let at_n = |[fixed, swept]: &[Polynomial; 2]| {
            normalised(&sum(fixed
                .clone()
                .into_iter()
                .chain(swept.iter().map(|(e, c)| (e.clone(), n * c)))))
        };
        let system = BTreeSet::from_iter(self.equations.iter().map(at_n));
        let mut group = all_maps(count);
        group.retain(|map| {
            let keeps = |(place, &(source, sign)): (usize, &(usize, i128))| {
                let (low, high) = self.ranges[source];
                self.ranges[place] == if sign > 0 { (low, high) } else { (-high, -low) }
            };
            map.iter().enumerate().all(keeps)
                && system
                    .iter()
                    .all(|equation| system.contains(&normalised(&substituted(equation, map))))
        });
        (system, group)
    }

    fn listed(&self, n: i128) -> Vec<Tuple> {
        let (system, group) = self.system_and_group(n);
        let meets = |tuple: &Tuple| {
            self.divisor != Some(-tuple[0])
                && self.conditions.iter().all(|&(kind, variables, k)| {
                    CONDITIONS[kind].1(variables.map(|v| tuple[v]), k, n)
                })
        };
        let mut orbits = BTreeSet::new();
        for tuple in product(
            self.ranges
                .iter()
                .map(|&(low, high)| Vec::from_iter(low..=high)),
        ) {
            if system.iter().all(|equation| value(equation, &tuple) == 0)
                && meets(&tuple)
                && self.admits(&system, &tuple)
            {
                let images = group.iter().map(|map| {
                    Vec::from_iter(map.iter().map(|&(source, sign)| sign * tuple[source]))
                });
                let members = BTreeSet::from_iter(images.filter(meets));
                let rank = |member: &&Tuple| {
                    (
                        member.iter().filter(|&&x| x < 0).count(),
                        Vec::from_iter(member.iter().map(|&x| (x < 0, x.abs()))),
                    )
                };
                let best = members.iter().min_by_key(rank).unwrap().clone();
                orbits.insert((tuple.iter().map(|x| x.abs()).max(), best, members));
            }
        }
        let mut rows = Vec::from_iter(
            orbits
                .into_iter()
                .flat_map(|(_, best, members)| if self.expand { members } else { [best].into() }),
        );
        if let Some(sort) = &self.sort {
            rows.sort_by_key(|row| row.iter().zip(sort).map(|(x, c)| x * c).sum::<i128>());
        }
        rows
    }

    /// The rules on primitive and trivial solutions.
    fn admits(&self, system: &BTreeSet<Polynomial>, tuple: &[i128]) -> bool {
        let count = tuple.len();
        let is_homogeneous = system.iter().all(|equation| {
            BTreeSet::from_iter(equation.keys().map(|e| e.iter().sum::<u32>())).len() <= 1
        }) && system.iter().any(|equation| !equation.is_empty());
        if self.primitive && is_homogeneous && tuple.iter().fold(0, |all, &x| gcd(all, x)) != 1 {
            return false;
        }
        // A variable's part is named by its least variable, and the constant's by `count`.
        let mut part = Vec::from_iter(0..count);
        for exponents in (0..count).flat_map(|_| system.iter().flat_map(|equation| equation.keys()))
        {
            let least = (0..count)
                .filter(|&v| exponents[v] > 0)
                .map(|v| part[v])
                .min();
            (0..count)
                .filter(|&v| exponents[v] > 0)
                .for_each(|v| part[v] = least.unwrap());
        }
        let part_of = |exponents: &Vec<u32>| {
            exponents
                .iter()
                .position(|&e| e > 0)
                .map_or(count, |v| part[v])
        };
        let values_of = |name: usize| {
            Vec::from_iter(system.iter().map(|equation| {
                value(
                    equation.iter().filter(|term| part_of(term.0) == name),
                    tuple,
                )
            }))
        };
        let parts = Vec::from_iter(
            (0..=count)
                .map(values_of)
                .filter(|values| values.iter().any(|&value| value != 0)),
        );
        let cancels = |subset: usize| {
            (0..system.len()).all(|e| {
                (0..parts.len())
                    .map(|p| parts[p][e] * (subset >> p & 1) as i128)
                    .sum::<i128>()
                    == 0
            })
        };
        self.trivial
            || !((1..(1 << parts.len()) - 1).any(cancels)
                || is_homogeneous && count >= 3 && tuple.iter().filter(|&&x| x != 0).count() <= 2)
    }
}
