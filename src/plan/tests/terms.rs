//! Questions with other terms, with lists as ranges, and without an equation.

use crate::plan::Plan;
use crate::problem::Question;

fn plan(text: &str) -> Plan {
    Plan::parse(text).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn only_true_symmetries_count_and_no_rule_applies() {
    for (equation, order) in [
        ("2^x + 2^y = z^2", 4),
        ("2^x + 3^y = z", 1),
        ("phi(x) = phi(y)", 2),
        ("x^y = y^x", 2),
        ("x^2 + y^2 = z^2; x! = 6", 4),
        ("x*y | 3^x + 1, x*y | 3^y + 1", 2),
        ("square(x^2 + y^2), x < y", 1),
        ("square(x^2 + y^2 + z^4)", 16),
    ] {
        for rules in ["", "primitive = true\ntrivial = false"] {
            let question = plan(&format!("equation = '{equation}'\nbound = 9\n{rules}")).question;
            let search = question.search();
            assert_eq!(search.group().order(), order, "{equation}");
            assert!(!search.primitive() && !search.left_out().has_any());
            assert_eq!(question.solution_noun(), "solution");
            let stored = Question::from_spec(question.spec()).unwrap();
            assert_eq!(
                (stored.spec(), stored.variables()),
                (question.spec(), question.variables())
            );
        }
    }
}

#[test]
fn an_answer_meets_the_formulas_and_equations_differ_by_them() {
    let [brocard, other] =
        [1, 2].map(|c| plan(&format!("equation = 'n! + {c} = m^2'\nbound = 99")).question);
    assert_eq!(brocard.search().accept(&[7, -71]), Some(vec![7, 71]));
    assert_eq!(brocard.search().accept(&[7, 70]), None);
    assert_eq!(brocard.differences(&other).len(), 1);
}

#[test]
fn a_parameter_gives_a_polynomial_as_far_as_the_limits_allow() {
    let question =
        plan("equation = 'x^2 + 7 = 2^n + phi(n)'\nbound = 9\n[for]\nn = '3, 5000'").question;
    let formulas = [0, 1].map(|number| question.search_at(number, None).unwrap().formulas().len());
    assert_eq!(formulas, [0, 1]);
}

#[test]
fn conditions_and_lists_narrow_the_box() {
    for (text, ranges) in [
        (
            "where = '3^c + 5^d <= 1000'\ndomain = 'positive'",
            [(1, 6), (1, 4)],
        ),
        ("where = 'b! < 1000 and a in {-4, 2..5}'", [(0, 6), (-4, 5)]),
        (
            "where = 'y > 0, x > 2'\nranges = {x = '9,2,5..7', y = '{1, 100}'}",
            [(1, 100), (5, 9)],
        ),
        (
            "where = 'y > 0, x > 2'\nranges = {x = '1,000..2,000', y = '[1, 100]'}",
            [(1, 100), (1000, 2000)],
        ),
    ] {
        assert_eq!(plan(text).question.search().ranges(), ranges, "{text}");
    }
    let listed = plan("equation = 'x = y'\nranges = {x = '2,5,6..8', y = 'any'}").question;
    assert_eq!(listed.spec().conditions, ["x in {2, 5, 6..8}"]);
}

#[test]
fn what_cannot_be_answered_exactly_is_refused() {
    for (text, advice) in [
        ("equation = '2^n = x'\nrational = ['x']", "p/q"),
        ("equation = 'x = y'\nshow = {r = 'sqrt(x)'}", "square(E)"),
        (
            "equation = 'x = y'\nwhere = 'squarefree(2^(100x) + 1)'",
            "2^128",
        ),
        (
            "equation = 'x = n'\nwhere = 'not squarefree(2^n + 1)'\nfor = {n = '2, 200'}",
            "2^128",
        ),
        ("equation = 'x = y'\nranges = {x = '1,000'}", "not a range"),
        ("equation = 'x = y'\nranges = {x = '1,5..'}", "both ends"),
    ] {
        let decided = Plan::parse(&format!("bound = 9\n{text}"))
            .and_then(|plan| plan.question.decided_until(&|| false));
        let error = decided.expect_err(text).to_string();
        assert!(error.contains(advice), "{error}");
    }
    plan("bound = 9\nwhere = 'square(x + y)'\nshow = {r = 'sqrt(x + y)'}");
}
