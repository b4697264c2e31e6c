use serde_json::{Value, json};

use crate::support::*;

fn source(edits: Edits) -> String {
    edited(&text("schemes/format3/principles.yaml"), edits)
}

fn example(edits: Edits) -> Folder {
    scheme(source(edits))
}

fn listing(principle: &str) -> Folder {
    example(&[("  - flank-protection", &format!("  - {principle}"))])
}

fn first(folder: &Folder, exit: i32) -> Value {
    let report = folder.run("s.yaml --format json").exits(exit).json();
    assert_eq!(report["verdict"], "safe");
    report["principles"][0].clone()
}

#[test]
fn the_examples_keep_their_principles() {
    let report = example(&[]).run("s.yaml --deny warnings --format json").exits(0).json();
    let unlisted = &each(&report["principles"], "principle")[4..];
    assert_eq!(unlisted, ["detection", "aspects"]);
    run("schemes/kelderby/kelderby.yaml").exits(0).prints("All 7 principles hold");
}

#[test]
fn a_never_that_fails_has_a_run_and_a_fix_that_holds() {
    let folder = listing("{never: 1A proceed; 5A proceed}");
    let failed = first(&folder, 1);
    assert_eq!(failed["trace"].as_array().unwrap().len(), 2);
    folder.run("s.yaml --report r.html").exits(1);
    assert!(folder.read("r.html").contains("SAFE, but a principle fails"));
    folder.run("fix s.yaml --write").exits(0);
    assert_eq!(first(&folder, 0)["verdict"], "holds");
}

#[test]
fn a_possible_that_fails_names_what_is_in_the_way() {
    let folder = example(&[
        ("clear: C,", "clear: C, conflicts: 1A,"),
        ("clear: A J B,", "clear: A J B, conflicts: 3A,"),
    ]);
    let report = folder.run("s.yaml --format json").exits(1).json();
    assert!(each(&report["principles"][3]["in_the_way"], "column").contains(&"conflicts"), "{report}");
    folder.run("conflicts s.yaml").exits(0).prints("1 is kept apart");
    folder.run("fix s.yaml --write").exits(0);
    folder.run("s.yaml").exits(0);
}

#[test]
fn a_train_with_no_way_on_is_a_deadlock() {
    let folder = example(&[("  5A: {signal: S5, clear: D, aspects: green}\n", "")]);
    folder.run("s.yaml").exits(1).prints("no route leads on from S5");
    folder.run("s.yaml --engine prove").exits(1).prints("no route leads on from S5");
}

#[test]
fn fix_mends_flanks_detection_and_aspects() {
    let folder = example(&[("P1 P2*", "P1"), ("P1R P2R", "P1R"), ("aspects: yellow}", "aspects: green}")]);
    folder.run("s.yaml").exits(1).prints("Of 6 principles, 3 fail");
    folder.run("fix s.yaml --write").exits(0);
    folder.run("s.yaml --deny warnings").exits(0);
}

#[test]
fn derived_tables_keep_the_principles() {
    let layout = source(&[]).split("aspect_order").next().unwrap().to_owned();
    let derived = scheme(layout).run("derive s.yaml --flank --aspects").exits(0).out;
    scheme(derived).run("s.yaml").exits(0).prints("Both principles hold");
}

#[test]
fn a_certificate_covers_a_never_and_cannot_be_stretched_to_another() {
    let folder = example(&[]);
    folder.run("s.yaml --certificate c").exits(0);
    folder.run("certify s.yaml c").exits(0).prints("never: 1A proceed; 7A proceed").prints("does not cover");
    folder.write("s.yaml", source(&[("7A proceed", "5A proceed")]));
    folder.run("certify s.yaml c").exits(1);
}

#[test]
fn diff_and_why_know_what_a_principle_needs() {
    let folder = example(&[]).with("new.yaml", source(&[("Y T J B A", "Y T J B")]));
    let revision = folder.run("diff s.yaml new.yaml --format json").exits(1).json();
    assert_eq!(revision["causes"], json!([0]));
    let why = folder.run("why s.yaml 7A --format json").exits(0).json();
    let entry = why["entries"]
        .as_array()
        .unwrap()
        .iter()
        .find(|entry| entry["column"] == "clear" && entry["item"] == "A");
    assert_eq!(entry.unwrap()["role"], "vital");
}

#[test]
fn a_caution_two_signals_back_gives_a_train_both_routes_to_stop_in() {
    let braking = "braking:\n  line_speed: 100\n  trains: {Unit: {deceleration: 0.5}}\n  lengths: {A: 400, J: 50, B: 350, C: 400, Y: 300, T: 50}\n";
    let codes = |edits: Edits| {
        let report = scheme(source(edits) + braking).run("braking s.yaml --format json").json();
        each(&report["findings"], "code").join(" ")
    };
    // From 100 km/h it needs 772 m. Route 3A has 400 m, and 7A has 750 m.
    assert_eq!(codes(&[]), "short-route short-route");
    let four = [
        ("red yellow green", "red yellow double-yellow green"),
        (
            "P2N, aspects: yellow when red; green when yellow or green",
            "P2N, aspects: yellow when red; double-yellow when yellow",
        ),
    ];
    assert_eq!(codes(&four), "short-route");
    assert_eq!(
        codes(&[("P2N, aspects: yellow when red; green when yellow or green", "P2N, aspects: green")]),
        "short-warning short-route short-route"
    );
}

#[test]
fn a_logged_signal_has_the_reaction_time_to_step_down() {
    let watch = |late: u32| {
        let log = format!("1,signal,S3,Y\n2,signal,S1,green\n10,signal,S3,red\n{late},signal,S1,yellow\n");
        example(&[]).pipe("monitor s.yaml -", log)
    };
    watch(12).exits(0);
    watch(13)
        .exits(1)
        .prints("Signal S1 stays at green for more than 2 s while the next signal, S3, shows red");
}

#[test]
fn what_only_seems_to_keep_a_principle_fails() {
    let beyond = [
        ("clear: A J B,", "clear: A J B C,"),
        ("control_table:", "release_tables: {P2: {1A: C cleared}}\ncontrol_table:"),
    ];
    example(&beyond).run("s.yaml").exits(1).prints("flank-released-early");
    let lower = [
        ("red yellow green", "red yellow double-yellow green"),
        (
            "clear: C, aspects: yellow when red; green when yellow or green",
            "clear: C, aspects: yellow; double-yellow when green",
        ),
    ];
    example(&lower).run("lint s.yaml").prints("route 1A shows green");
    let two_ways = "format: 3\nlines: [[West, A, J, B, East], [North, K, J], [South, K]]\nentries: [West]\nexits: [East, North, South]\n\
route_locking: sectional\nsignals: {S1: {from: West, to: A}}\nprinciples: [flank-protection]\n\
points: {P1: {track: J, toe: B, normal: A, reverse: K}, P2: {track: K, toe: J, normal: North, reverse: South}}\n\
control_table: {1A: {signal: S1, normal: P1, clear: A J B K}}\n";
    for [allowed, other] in [["North", "South"], ["South", "North"]] {
        let allow = format!("allow: [{{rule: flank-open, item: {allowed}, reason: Closed}}]");
        scheme(two_ways.to_owned() + &allow)
            .run("s.yaml")
            .exits(1)
            .prints(&format!("a vehicle from {other}"));
    }
}

#[test]
fn two_columns_of_aspects_ahead_are_refused() {
    let layout = source(&[]).split("principles:\n").next().unwrap().to_owned();
    let sheet = "Route,Signal,Clear,Aspect,Aspect ahead,Aspect of signal ahead\n3A,S3,C,G,G,R\n";
    scheme(layout + "control_table: t.csv")
        .with("t.csv", sheet)
        .run("s.yaml")
        .refuses(&["could be the `aspects_ahead` column"]);
}
