use crate::plan::Plan;

fn plan(engine: &str, setting: &str) -> crate::Result<Plan> {
    // The engine comes last, so that it is unknown when the setting is read.
    let search = "equation = 'x^3 + y^3 = z^3 + w^3'\nbound = 20";
    Plan::parse(&format!("{search}\ntuning.{setting}\nengine = '{engine}'"))
}

#[test]
fn the_limit_that_a_refusal_names_is_the_one_that_holds() {
    for (engine, key, rule, accepted, refused) in [
        (
            "h64b",
            "buffer_bits",
            "1 to 30",
            ["1", "30"],
            ["0", "31", "50"],
        ),
        ("h", "table_bits", "4 to 31", ["4", "31"], ["3", "32", "50"]),
        (
            "hash",
            "table_bits",
            "4 to 31",
            ["4", "31"],
            ["1", "32", "40"],
        ),
        ("h64b", "buffers", "2^20", ["1", "2^20"], ["3", "2^21", "0"]),
        (
            "m",
            "page_prime",
            "2^26",
            ["2", "2^26-5"],
            ["4", "2^31-1", "2^61-1"],
        ),
        (
            "h64",
            "min_pages",
            "2^26-5",
            ["1", "2^26-5"],
            ["0", "2^26-4", "2e9"],
        ),
        (
            "hash",
            "page_prime",
            "2^32",
            ["2", "2^32-5"],
            ["4", "2^32+15", "1"],
        ),
        (
            "hash",
            "min_pages",
            "10^9",
            ["1", "10^9"],
            ["0", "10^9+1", "2e9"],
        ),
    ] {
        for value in accepted {
            let plan = plan(engine, &format!("{key} = '{value}'")).unwrap();
            let layout = crate::engine::lay_out(plan.question.search(), &plan.tuning);
            assert!(layout.is_ok(), "{key} = {value}: {layout:?}");
        }
        for value in refused {
            let refusal = plan(engine, &format!("{key} = '{value}'")).unwrap_err();
            let message = refusal.to_string();
            assert!(
                message.starts_with(&format!("line 3: {key} must")) && message.contains(rule),
                "{key} = {value}: {message}"
            );
        }
    }
}

#[test]
fn a_page_prime_lifts_the_limit_on_min_pages() {
    assert!(plan("h", "min_pages = 1e9\ntuning.page_prime = 7").is_ok());
}
