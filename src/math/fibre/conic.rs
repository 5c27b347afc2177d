//! Brings Q(x, y) + dx + ey + f = 0, for a quadratic form Q, into the standard shape of its kind.

use super::central::Central;
use super::form::{Form, dot};
use super::int::{Int, ONE, ZERO};
use super::parabola::Parabola;
use super::product::{Factor, Product};
use super::{Fibre, Line, Terms};

/// For terms of degree 2 at most, not all constant.
pub fn recognise(terms: &Terms) -> Fibre {
    let mut coefficients = [ZERO; 6];
    for ([i, j], coefficient) in terms {
        let first_of_degree = [5, 3, 0][usize::from(i + j)];
        coefficients[first_of_degree + usize::from(*j)] = coefficient.into();
    }
    let [a, b, c, d, e, f] = coefficients;
    let content = a.gcd(&b).gcd(&c);
    if content.is_zero() {
        return lines([Line::of(&d, &e, &f)]).unwrap_or(Fibre::Nothing);
    }
    let content = if a.sign() < 0 { -content } else { content };
    let conic = Conic {
        form: Form { a, b, c }.over(&content),
        content,
        linear: [d, e],
        constant: f,
    };
    let discriminant = conic.form.discriminant();
    match discriminant.exact_sqrt() {
        Some(root) if root.is_zero() => conic.without_centre(),
        Some(root) => conic.factored(&root),
        None => conic.centred(discriminant),
    }
    .unwrap_or(Fibre::Nothing)
}

fn lines(lines: impl IntoIterator<Item = Option<Line>>) -> Option<Fibre> {
    let lines: Vec<Line> = lines.into_iter().flatten().collect();
    (!lines.is_empty()).then_some(Fibre::Lines(lines))
}

/// content·form + linear·(x, y) + constant, where the form is primitive and its a is not negative. The methods give
/// `None` where they see that there is no integer point.
struct Conic {
    content: Int,
    form: Form,
    linear: [Int; 2],
    constant: Int,
}

impl Conic {
    /// The form is s², for s = ux + vy. With w along the lines s = constant, F = content·s² + αs + βw + constant.
    fn without_centre(self) -> Option<Fibre> {
        let Form { a, b, c } = &self.form;
        // With a = 0 the form may be −y².
        let content = if c.sign() < 0 {
            -self.content
        } else {
            self.content
        };
        let (u, v) = (a.sqrt(), c.abs().sqrt() * if b.sign() < 0 { -1 } else { 1 });
        let axis = Line::of(&u, &v, &-ONE).expect("the form is primitive");
        let (alpha, beta) = (
            dot(&self.linear, &axis.start),
            dot(&self.linear, &axis.step),
        );
        if !beta.is_zero() {
            let quadratic = [content, alpha, self.constant];
            return Some(Fibre::Parabola(Parabola::new(quadratic, beta, &axis)));
        }
        let root = (&alpha * &alpha - &content * &self.constant * 4).exact_sqrt()?;
        let line = |root: Int| Line::of(&u, &v, &(&alpha + root).exact_quotient(&(&content * 2))?);
        let second = (!root.is_zero()).then(|| line(-&root)).flatten();
        lines([line(root), second])
    }

    /// The form is L₁·L₂. With δ their determinant and G = δ·content, δF = G·L₁L₂ + αL₁ + βL₂ + δ·constant, and so
    /// (G·L₁ + β)(G·L₂ + α) = αβ − Gδ·constant.
    fn factored(self, root: &Int) -> Option<Fibre> {
        let Form { a, b, c } = self.form;
        let [first, second] = if a.is_zero() {
            [[b, c], [ZERO, ONE]]
        } else {
            [(&b + root) / 2, (&b - root) / 2].map(|v| {
                let common = a.gcd(&v);
                [&a / &common, v / common]
            })
        };
        let cross = |p: &[Int; 2], q: &[Int; 2]| &p[0] * &q[1] - &p[1] * &q[0];
        let determinant = cross(&first, &second);
        let (alpha, beta) = (cross(&self.linear, &second), cross(&first, &self.linear));
        let scale = self.content * &determinant;
        let mut number = &alpha * &beta - &scale * &determinant * self.constant;
        let mut primitive = |linear, shift: Int| {
            let common = scale.gcd(&shift) * scale.sign();
            number = number.exact_quotient(&common)?;
            Some(Factor {
                linear,
                scale: &scale / &common,
                shift: shift / common,
            })
        };
        let factors = [primitive(first, beta)?, primitive(second, alpha)?];
        if number.is_zero() {
            return lines(factors.map(|factor| factor.zeros()));
        }
        Some(Fibre::Product(Product::new(factors, determinant, number)))
    }

    /// With the centre (p, q)/m in lowest terms, form(mx − p, my − q) is a constant.
    fn centred(self, discriminant: Int) -> Option<Fibre> {
        let (Form { a, b, c }, [d, e]) = (&self.form, &self.linear);
        let centre = [c * d * 2 - b * e, a * e * 2 - b * d];
        let denominator = &discriminant * &self.content;
        let common = denominator.gcd(&centre[0]).gcd(&centre[1]) * denominator.sign();
        let (centre, denominator) = (centre.map(|p| p / &common), denominator / &common);
        let rest = (dot(&self.linear, &centre) + &denominator * self.constant) * &denominator;
        let number = -(rest.exact_quotient(&self.content)? + self.form.at(&centre));
        if number.is_zero() {
            return (denominator == 1).then_some(Fibre::Point(centre));
        }
        (discriminant.sign() > 0 || number.sign() > 0).then(|| {
            Fibre::Central(Central::new(
                self.form,
                discriminant,
                number,
                centre,
                denominator,
            ))
        })
    }
}
