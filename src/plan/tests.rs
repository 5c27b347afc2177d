use super::*;

#[test]
fn the_known_solution_is_accepted_in_its_natural_form() {
    let search = Plan::parse("equation = \"x^4+2y^4=z^4+4w^4\"\nbound = 2.5e6")
        .unwrap()
        .search;
    let known = vec![1484801, 1203120, 1169407, 1157520];
    assert_eq!(search.equation().to_string(), "x^4 + 2y^4 = z^4 + 4w^4");
    assert_eq!(
        search.accept(&[-1484801, 1203120, -1169407, 1157520]),
        Some(known.clone())
    );
    assert_eq!(
        search.orbit_size(&known) + search.orbit_size(&[1, 0, 1, 0]),
        20
    );
    assert_eq!(search.accept(&[1, 0, 1, 0]), None);
}
