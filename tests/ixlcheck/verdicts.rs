use serde_json::json;

use crate::support::*;

#[test]
fn the_papers_five_scenarios_come_out_as_documented() {
    let search = |rest: &str| run(&format!("--engine search --trains 2 --format json schemes/{rest}"));
    assert_eq!(search("double_junction.yaml").exits(0).json()["states"], 86_528);
    assert_eq!(search("double_junction.yaml --rules none").json()["hazard"]["kind"], "collision");
    let accidents = [
        ("faulty/missing_clear.yaml", 16, ["collision", "rear-end", "AC"]),
        ("faulty/wrong_point.yaml", 9, ["derailment", "run-through", "BW1"]),
        ("faulty/early_release.yaml", 9, ["derailment", "run-through", "BX"]),
        ("double_junction.yaml --length long", 17, ["derailment", "moved-under-train", "BX"]),
    ];
    for (rest, events, [kind, cause, track]) in accidents {
        let report = search(rest).exits(1).json();
        assert_eq!(report["hazard"], json!({"kind": kind, "cause": cause, "track": track}));
        assert_eq!((each(&report["trace"], "text").len(), &report["shortest"]), (events, &json!(true)));
    }
    assert_eq!(each(&search("double_junction.yaml --rules none").json()["trace"], "text").len(), 4);
    scheme(junction() + "track_locking: true").run("s.yaml --length long").exits(0);
}

#[test]
fn state_counts_are_exact() {
    let counts = [
        ("double_junction", "1", "short", "routed", 14_336),
        ("double_junction", "unlimited", "short", "routed", 1_375_920),
        ("double_junction", "2", "short", "keyed", 207_104),
        ("passing_loop", "unlimited", "short", "routed", 10_898),
        ("passing_loop", "unlimited", "long", "routed", 31_954),
        ("passing_loop", "2", "long", "keyed", 8_568),
        ("terminus", "1", "short", "routed", 1_036),
        ("terminus", "unlimited", "long", "routed", 143_898),
        ("terminus", "2", "long", "keyed", 15_876),
        ("figure_of_eight", "unlimited", "short", "routed", 640),
        ("figure_of_eight", "2", "long", "keyed", 1_591),
        ("../benches/peers/halt", "2", "short", "routed", 3_252_177),
    ];
    for (name, trains, length, points, states) in counts {
        let flags =
            format!("--trains {trains} --length {length} --points {points} --engine search --format json");
        assert_eq!(
            run(&format!("schemes/{name}.yaml {flags}")).exits(0).json()["states"],
            states,
            "{name} {flags}"
        );
    }
}

#[test]
fn the_trace_is_the_same_for_any_number_of_threads() {
    for rest in
        ["faulty/missing_clear.yaml", "double_junction.yaml --length long", "terminus.yaml --rules overrun"]
    {
        let [one, two, five] = [1, 2, 5]
            .map(|threads| run(&format!("schemes/{rest} --engine search --threads {threads}")).exits(1).out);
        assert!(one == two && one == five, "{one}{two}{five}");
    }
}

#[test]
fn a_counterexample_reads_in_railway_terms() {
    insta::assert_snapshot!(run("schemes/faulty/early_release.yaml").exits(1).out);
}

#[test]
fn json_gives_events_as_lists_and_the_assumptions_in_force() {
    let report = run("schemes/faulty/early_release.yaml --format json").json();
    assert_eq!(
        report["assumptions"],
        json!({"trains": "unlimited", "length": "short", "points": "routed", "rules": "standard"})
    );
    assert_eq!(
        [&report["scheme"], &report["verdict"], &report["engine"]],
        ["schemes/faulty/early_release.yaml", "unsafe", "search"]
    );
    assert_eq!(report["trace"][2]["event"], json!(["nextSignal", "S19", "green"]));
    assert_eq!(report["trace"][8]["event"], json!(["move", "DR", "BX"]));
}

#[test]
fn a_limit_gives_undecided_and_is_named() {
    for (flag, limit) in [("--max-memory 4M", "memory"), ("--timeout 0", "time")] {
        let line = format!("schemes/double_junction.yaml --engine search {flag}");
        run(&line).exits(3).prints("UNDECIDED").prints(&format!("The {limit} limit"));
        assert_eq!(run(&format!("{line} --format json")).json()["limit"], limit);
    }
    run("schemes/faulty/early_release.yaml --engine prove").exits(3).prints("Still open A derailment on BX");
}

#[test]
fn a_finite_number_of_trains_is_honoured() {
    run("schemes/faulty/missing_clear.yaml --trains 1").exits(0);
    run("schemes/faulty/missing_clear.yaml --trains 2").exits(1);
}

#[test]
fn a_scheme_that_is_safe_because_little_moves_says_so() {
    let stuck = edited(&junction(), &[("  1A:  {signal: S1,  clear: AA AB}\n", "")]);
    scheme(stuck).run("s.yaml").exits(0).prints("5 of 9 routes").prints("may be safe only because");
}

#[test]
fn a_slip_far_along_a_line_is_found_and_its_approach_is_folded() {
    let folder = scheme(edited(&corridor(7, 4), &[("clear: U4w1 U4w2 U4w3 U4p0", "clear: U4w1 U4w2 U4w3")]));
    folder
        .run("s.yaml")
        .exits(1)
        .prints("runs from WestU to U4a over 7 routes")
        .prints("add U4p0 to the `clear`");
    let report = folder.run("s.yaml --format json").json();
    assert!(each(&report["trace"], "text").len() > 100 && report["routes"].as_array().unwrap().len() <= 4);
    assert_eq!(report["shortest"], false);
    assert!(each(&report["trace"], "text").contains(&"The rear of train 1 leaves WestU."));
}

#[test]
fn tables_that_release_late_or_signal_on_a_junction_are_proved() {
    run("tests/data/late_release.yaml --engine prove").exits(0);
    run("tests/data/signal_on_junction.yaml --engine prove").exits(0);
}
