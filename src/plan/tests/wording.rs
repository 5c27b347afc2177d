use super::plan_of;
use crate::problem::{
    Congruences, Domain, EngineChoice, Numeral, Question, RangeSpec, SearchSpec, Trivial,
};

fn question(equation: &str, bound: i128, ranges: &[&str]) -> std::sync::Arc<Question> {
    let keys = [("equation", equation), ("bound", &bound.to_string())];
    plan_of(&keys, ranges).unwrap().question
}

#[test]
fn the_box_and_the_rules_are_stated() {
    let mordell = question("y^2 = x^3 + z^3 + w^2 + 1", 100, &["y=any", "w=1..5"]);
    assert_eq!(
        mordell.describe_box(),
        "|x|, |z| <= 100 and 1 <= w <= 5 and y of any size"
    );
    assert_eq!(
        question("x^4+2y^4=z^4+4w^4", 9, &[]).describe_rules(),
        "primitive solutions only (gcd 1); trivial solutions left out; \
         one per orbit of the 16 symmetries of the equation and the box"
    );
    let keys = [("equation", "x^2+y^2=z^2"), ("bound", "9"), ("all", "true")];
    assert_eq!(
        plan_of(&keys, &[]).unwrap().question.describe_rules(),
        "imprimitive solutions included; trivial solutions included; every tuple listed"
    );
}

#[test]
fn differences_are_named_and_spelling_is_none() {
    let base = question("y^2 = x^3 + 17", 100, &[]);
    let differences = |text, bound, ranges| base.differences(&question(text, bound, ranges));
    assert!(differences("2y² − 34 = 2x³", 100, &["x=-100..100"]).is_empty());
    assert_eq!(
        differences("y^2 = x^3 + 17", 200, &[]),
        ["bound: 100 versus 200"]
    );
    assert_eq!(
        differences("y^2 = x^3 + 17", 100, &["y=any"]),
        ["range of y: -100..100 versus any"]
    );
    assert_eq!(
        differences("x^3 + 17 = y^2", 100, &[]),
        ["order of the variables: y, x versus x, y"]
    );
    assert_eq!(
        differences("y^2=x^3+1", 100, &[]),
        ["equation: y^2 = x^3 + 17 versus y^2 = x^3 + 1"]
    );
    let changed = SearchSpec {
        domain: Domain::Positive,
        primitive: Some(false),
        trivial: Some(Trivial::Reported(false)),
        engine: EngineChoice::Hash,
        ..base.spec().clone()
    };
    assert_eq!(
        base.differences(&Question::from_spec(&changed).unwrap()),
        [
            "domain: integers versus positive",
            "engine: auto versus hash"
        ]
    );
}

#[test]
fn the_stored_form_never_changes() {
    let spec = SearchSpec {
        bound: Some(Numeral::new(9)),
        domain: Domain::Positive,
        ranges: vec![
            (
                "x".into(),
                RangeSpec::Between(Numeral::new(-1), Numeral::new(2)),
            ),
            ("y".into(), RangeSpec::Any),
        ],
        primitive: Some(true),
        trivial: Some(Trivial::Reported(false)),
        expand: true,
        engine: EngineChoice::H64b,
        congruences: Congruences::Paper,
        equation: "x = y".into(),
        ..SearchSpec::default()
    };
    assert_eq!(Question::from_spec(&spec).unwrap().spec(), &spec);
    let stored = r#"{"equation":"x = y","bound":9,"domain":"Positive","ranges":[["x",{"Between":[-1,2]}],["y","Any"]],"primitive":true,"trivial":false,"expand":true,"engine":"H64b","congruences":"Paper"}"#;
    assert_eq!(serde_json::to_string(&spec).unwrap(), stored);
    let unpaired = stored.replace(r#""trivial":false"#, r#""trivial":"unpaired""#);
    let read: SearchSpec = serde_json::from_str(&unpaired).unwrap();
    assert_eq!(read.trivial, Some(Trivial::Unpaired));
    assert_eq!(serde_json::to_string(&read).unwrap(), unpaired);
}
