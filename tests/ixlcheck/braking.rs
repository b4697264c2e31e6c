use serde_json::json;

use crate::support::*;

fn example(edits: Edits) -> Folder {
    scheme(edited(&text("schemes/double_junction_braking.yaml"), edits))
}

#[test]
fn the_example_passes_and_routes_to_exits_are_not_judged() {
    let folder = example(&[]);
    let report = folder.run("braking s.yaml --format json --report r.html").exits(0).json();
    assert_eq!((&report["findings"], &report["not_judged"]), (&json!([]), &json!(["2A", "5A", "17A"])));
    assert_eq!(folder.read("r.html").matches("<svg").count(), 7);
}

#[test]
fn a_short_route_gives_a_speed_that_is_safe_and_nearly_the_highest() {
    let at = |speed: f64| {
        example(&[("AA: 1450", "AA: 1000"), ("speeds: {", &format!("speeds: {{Entry1: {speed}, "))])
            .run("braking s.yaml --format json")
    };
    let finding = &at(160.0).exits(1).json()["findings"][0];
    assert_eq!([&finding["code"], &finding["route"]], ["short-route", "1A"]);
    assert!((finding["needed"].as_f64().unwrap() - 1343.1).abs() < 0.1 && finding["available"] == 1000.0);
    let highest = finding["highest_safe_speed"].as_f64().unwrap();
    at(highest).exits(0);
    at(highest + 0.2).exits(1);
}

#[test]
fn a_short_overlap_names_the_track_reached_and_those_to_add() {
    let report = example(&[("BV: 300, BW2: 90", "BV: 50, BW2: 340")])
        .run("braking s.yaml --format json")
        .exits(1)
        .json();
    let finding = &report["findings"][0];
    assert_eq!([&finding["code"], &finding["route"], &finding["reaches"]], ["short-overlap", "8A", "BW2"]);
    assert_eq!((&finding["add"], &finding["available"]), (&json!(["BW2"]), &json!(50.0)));
    example(&[("BV: 300, BW2: 90", "BV: 50, BW2: 340"), ("  overrun_speed: 40\n", "")])
        .run("braking s.yaml")
        .exits(0);
}

#[test]
fn a_gradient_falls_one_way_and_rises_the_other() {
    let needed = |towards: &str| {
        let edit = format!("AA: {{rise: -1.0, towards: {towards}}}");
        example(&[("AB: {rise: -1.0, towards: AC}", &edit)]).run("braking s.yaml --format json").json()["routes"][0]["needed"].as_f64().unwrap()
    };
    assert!((needed("AB") - 1550.0).abs() < 0.1 && needed("Entry1") < 1250.0);
}

#[test]
fn bad_figures_are_refused_at_their_place_and_only_by_braking() {
    let cases = [
        (("AC: 120, ", ""), "no length for AC"),
        (("AC: 120", "AC: -120"), "cannot be negative"),
        (("line_speed: 160", "line_speed: .inf"), "finite number"),
        (("line_speed: 160", "line_speed: NaN"), "finite number"),
        (("rise: -1.0", "rise: -8"), "cannot stop it on the gradient of AB"),
        (("towards: AC", "towards: BX"), "no neighbour of AB"),
    ];
    for (edit, message) in cases {
        let folder = example(&[edit]);
        folder.run("braking s.yaml").refuses(&[message, "s.yaml:"]);
        folder.run("lint s.yaml").exits(0);
    }
    run("braking schemes/terminus.yaml").refuses(&["no `braking` section"]);
}
