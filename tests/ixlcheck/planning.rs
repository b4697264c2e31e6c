//! `headway` and `capacity`.

use crate::support::*;

const LINE: &str = "headway s.yaml --routes \"1A 3A 5A\" --format json";

fn tunnel(edits: Edits) -> Folder {
    scheme(edited(&text("schemes/format2/moving_block.yaml"), edits))
}

#[test]
fn at_a_steady_speed_headway_is_what_a_pencil_gives() {
    let result = tunnel(&[("  stops: {T1: 30}\n", "")]).run(LINE).exits(0).json();
    // At 20 m/s a train needs 200 m to stop, and is 200 m long.
    assert_eq!(result["running_time"], 3100.0 / 20.0);
    assert_eq!(result["fixed_block"]["headway"], 5.0 + (200.0 + 1900.0 + 200.0) / 20.0);
    assert_eq!(result["fixed_block"]["critical"], "3A");
    // Outside the area B1 is still a block, and its way out waits for the radio.
    assert_eq!(result["moving_block"]["headway"], 5.0 + 2.0 + (200.0 + 400.0 + 200.0) / 20.0);
    assert_eq!(result["moving_block"]["critical"], "5A");
}

#[test]
fn a_stop_is_the_critical_place_and_the_page_marks_it() {
    let folder = tunnel(&[]);
    let result = folder.run(&format!("{LINE} --interval 100 --report h.html")).exits(0).json();
    assert_eq!(
        (&result["moving_block"]["headway"], &result["moving_block"]["critical"]),
        (&80.5.into(), &"T1".into())
    );
    assert_eq!(
        (&result["fixed_block"]["hindered"], &result["moving_block"]["hindered"]),
        (&true.into(), &false.into())
    );
    assert_eq!(folder.read("h.html").matches("<circle class=\"critical\"").count(), 2);
}

#[test]
fn a_centre_that_follows_fronts_lets_trains_touch() {
    let held = format!("{LINE} --hold S5");
    assert_eq!(tunnel(&[]).run(&held).exits(0).json()["moving_block"]["least_gap"], 50.0);
    let result = tunnel(&[("  margin: 50", "  margin: 50\n  follows: front")]).run(&held).exits(1).json();
    assert_eq!(result["moving_block"]["least_gap"], -150.0);
    assert_eq!(each(&result["findings"], "code"), ["trains-touch"]);
}

#[test]
fn a_short_berth_with_no_announcement_is_late() {
    let late = tunnel(&[("announce: T1, ", ""), ("T2: 600", "T2: 250"), ("  stops: {T1: 30}\n", "")])
        .run(LINE)
        .exits(1)
        .json();
    assert_eq!(
        (each(&late["findings"], "code"), each(&late["findings"], "item")),
        (vec!["late-announcement"], vec!["S5"])
    );
}

#[test]
fn routes_that_make_no_line_are_refused() {
    for routes in ["1A 5A", "1A 3A", "3A 5A", "1A 9Z"] {
        tunnel(&[]).run(&format!("headway s.yaml --routes \"{routes}\"")).refuses(&[]);
    }
    tunnel(&[(", length: 200", "")]).run(LINE).refuses(&["length"]);
}

#[test]
fn capacity_counts_routes_and_trains_and_gives_no_count_of_trains_if_unsafe() {
    let result = run("capacity schemes/double_junction.yaml --format json").exits(0).json();
    assert_eq!((&result["most_routes"], &result["most_trains"]), (&8.into(), &9.into()));
    assert_eq!(result["routes"].as_array().unwrap().len(), 8);
    assert_eq!(
        run("capacity schemes/double_junction.yaml --trains 2 --format json").json()["most_trains"],
        2
    );
    let faulty = run("capacity schemes/faulty/missing_clear.yaml --format json").exits(1).json();
    assert!(faulty["most_trains"].is_null() && faulty["trace"].is_array());
    run("capacity schemes/faulty/missing_clear.yaml --routes-only").exits(0);
}

#[test]
fn past_the_search_the_count_of_trains_is_called_bounds() {
    let result = scheme(corridor(2, 4)).run("capacity s.yaml --max-memory 30M --format json").exits(0).json();
    let bounds = ["at_least", "at_most"].map(|bound| result["most_trains_bounds"][bound].as_u64().unwrap());
    assert!(result["most_trains"].is_null() && 4 < bounds[0] && bounds[0] < bounds[1], "{bounds:?}");
}
