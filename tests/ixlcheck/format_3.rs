//! Scheme format 3, from the readers to the reports.

use serde_json::{Value, json};

use crate::support::*;

const EXAMPLES: [&str; 6] =
    ["clearance", "direction_lever", "ground_signals", "light_railway", "shared_overlap", "signal_locking"];

/// A crossover, with no tables.
const CROSSOVER: &str = "format: 3
lines: [[In, A, J, B, Out], [In2, C, K, D, Out2], [J, K]]
entries: [In, In2]
exits: [Out, Out2]
route_locking: sectional
track_locking: true
points:
  7A: {track: J, toe: A, normal: B, reverse: K}
  7B: {track: K, toe: D, normal: C, reverse: J}
coupled: {7: [7A, 7B]}
signals: {S1: {from: In, to: A}, S2: {from: In2, to: C}}
";

/// A single line with an automatic signal before it at each end, so that the lever's lock alone holds a train's direction.
const SINGLE_LINE: &str = "format: 3
lines: [[W1, J, L1, L2, K, E1], [W2, J], [K, E2]]
entries: [W1, W2, E1, E2]
exits: [W1, W2, E1, E2]
route_locking: sectional
track_locking: true
points:
  P: {track: J, toe: L1, normal: W1, reverse: W2}
  Q: {track: K, toe: L2, normal: E1, reverse: E2}
levers: {D: {locked_by: L1 L2}}
signals:
  S1: {from: W1, to: J}
  S3: {from: W2, to: J}
  A1: {from: J, to: L1, type: automatic}
  H1: {from: L2, to: K, type: stop}
  S2: {from: E1, to: K}
  S4: {from: E2, to: K}
  A2: {from: K, to: L2, type: automatic}
  H2: {from: L1, to: J, type: stop}
control_table:
  1A: {signal: S1, normal: P D, clear: J}
  3A: {signal: S3, normal: D, reverse: P, clear: J}
  2A: {signal: S2, normal: Q, reverse: D, clear: K}
  4A: {signal: S4, reverse: Q D, clear: K}
  A1: {signal: A1, clear: L1 L2, requires: D normal}
  A2: {signal: A2, clear: L2 L1, requires: D reverse}
";

fn example(name: &str) -> String {
    text(&format!("schemes/format3/{name}.yaml"))
}

fn with_sheet(reference: &str, csv: &str) -> Folder {
    scheme(format!("{CROSSOVER}control_table: {reference}\n")).with("t.csv", csv)
}

#[test]
fn each_example_reads_back_as_itself_from_yaml_and_keeps_its_certificate() {
    for name in EXAMPLES {
        let folder = scheme(example(name));
        folder.write("again.yaml", folder.run("import s.yaml").exits(0).out);
        assert_eq!(
            folder.run("diff s.yaml again.yaml --format json").exits(0).json()["changes"],
            json!([]),
            "{name}"
        );
        folder.run("s.yaml --certificate c").exits(0);
        folder.run("certify again.yaml c").exits(0);
    }
}

#[test]
fn each_thing_that_format_3_adds_is_a_change_and_spoils_a_certificate() {
    let changes = [
        ("clearance", "worked: hand", "worked: hand, trailable: true"),
        ("clearance", ", worked: hand", ""),
        ("clearance", "[J, M], normal: P1", "[J, M]"),
        ("clearance", "locked_by: J L M", "locked_by: J L M (A or S1 red)"),
        ("clearance", "(In or S1 red)", "(In or S3 red)"),
        ("clearance", "type: stop", "type: stop, overrun: none"),
        ("clearance", "format: 3", "format: 3\noverlaps: shared"),
        ("clearance", "format: 3", "format: 3\noverrun: arriving"),
        ("ground_signals", "on_sight: call-on", "on_sight: none"),
        ("ground_signals", "to: Lead, type: shunt", "to: Lead"),
        ("ground_signals", "(K J) Neck", "K J Neck"),
        ("ground_signals", "J (Siding for 30 s)", "J Siding"),
        ("ground_signals", "stop: G3 S4", "stop: G3"),
        ("ground_signals", "control_table:", "release_tables: {G3: {1M: J occupied}}\ncontrol_table:"),
    ];
    for (name, old, new) in changes {
        let folder = scheme(example(name)).with("new.yaml", edited(&example(name), &[(old, new)]));
        assert_ne!(folder.run("diff s.yaml new.yaml --format json").json()["changes"], json!([]), "{new}");
        folder.run("s.yaml --certificate c").exits(0);
        folder.run("certify new.yaml c").exits(1);
    }
}

#[test]
fn a_lever_that_only_a_routes_lock_holds_is_proved_and_its_loss_is_blamed() {
    scheme(SINGLE_LINE).run("s.yaml --engine prove").exits(0);
    let dropped = scheme(edited(SINGLE_LINE, &[("normal: D, reverse: P", "reverse: P")]));
    let report = dropped.run("s.yaml --format json").exits(1).json();
    assert_eq!(report["suspects"][0]["fix"], "add D to the `normal` of 3A");
    assert!(each(&report["findings"], "code").contains(&"lever-not-locked"));
    dropped.run("fix s.yaml --write").exits(0);
    dropped.run("s.yaml").exits(0);
}

#[test]
fn each_notation_and_language_gives_the_same_rows() {
    let sheets = [
        ("t.csv", "Route,Signal,Points,Clear\n1A,S1,7N,A J B\n1B,S1,7R,A J K D\n"),
        ("t.csv", "Fahrstraße,Startsignal,Weichen,Freimeldeabschnitte\n1A,S1,7+,A J B\n1B,S1,-7,A J K D\n"),
        (
            "{file: t.csv, notation: brackets}",
            "进路号码,信号机,道岔,轨道区段\n1A,S1,7,A、J、B\n1B,S1,（７）,A、J、K、D\n",
        ),
        (
            "{file: t.csv, notation: brackets}",
            "進路名,信号機,鎖錠,信号制御\n1A,Ｓ１,7,A J B\n1B,S1,(7),A J K D\n",
        ),
    ];
    for (reference, csv) in sheets {
        let read = with_sheet(reference, csv).run("import s.yaml").exits(0);
        read.prints(
            "1A: {signal: S1, normal: 7A 7B, clear: A J B} 1B: {signal: S1, reverse: 7A 7B, clear: A J K D}",
        );
    }
    with_sheet("t.csv", sheets[3].1).run("s.yaml").refuses(&["notation: brackets"]);
    with_sheet("t.csv", "Route,Signal,Clear,Zuglenkung\n1A,S1,A,ja\n")
        .run("import s.yaml")
        .tells("`Zuglenkung`");
}

#[test]
fn what_the_format_forbids_is_refused_at_its_place() {
    let cases = [
        ("clearance", "format: 3", "format: 2", "format: 3"),
        ("clearance", "1A: {signal: S1,", "1A: {signal: Stop,", "always red"),
        ("clearance", "clear: A}", "clear: A, stop: A5}", "automatic"),
        ("clearance", "clear: A}", "clear: A, stop: S1}", "cannot hold it at stop"),
        ("clearance", "clear: A}", "clear: A, requires: A5 red}", "automatic"),
        ("clearance", "[J, M]", "[J, L]", "neighbours"),
        ("clearance", "locked_by: J L M", "worked: secured", "P1"),
        ("ground_signals", "(K J) Neck", "(K J) J Neck", "twice"),
    ];
    for (name, old, new, says) in cases {
        scheme(edited(&example(name), &[(old, new)])).run("s.yaml").refuses(&[says, "s.yaml:"]);
    }
}

#[test]
fn an_overrun_is_judged_signal_by_signal_and_what_is_assumed_is_printed() {
    let row = |report: &Value, signal: &str| {
        let row = report["overruns"].as_array().unwrap().iter().find(|row| row["signal"] == signal).unwrap();
        format!("{}: {}", row["result"].as_str().unwrap(), row["text"].as_str().unwrap())
    };
    let folder = scheme(example("shared_overlap"));
    folder
        .run("s.yaml --rules overrun")
        .exits(0)
        .prints("(`overlaps: shared`)")
        .prints("(`overrun: arriving`)");
    let safe = folder.run("s.yaml --rules overrun --all --format json").exits(0).json();
    assert!(row(&safe, "S1").starts_with("not assumed"));
    assert_eq!(row(&safe, "S3"), "protected: By the overlap of 1A, on J.");
    let cut = edited(
        &example("shared_overlap"),
        &[("clear: A, overlap: J, overlap_release: A occupied for 40 s", "clear: A")],
    );
    let report = scheme(cut).run("s.yaml --rules overrun --all --format json").exits(1).json();
    assert!(row(&report, "S3").starts_with("unprotected: A train "), "{report}");
    assert!(row(&report, "S13").starts_with("protected"), "{report}");
}

#[test]
fn the_columns_beside_the_verdict_are_compared_and_tested() {
    let more = "clear: A J B, approach: In, approach_time: 2 min, approach_release: In occupied for 20 s, detects: 7AN 7BN, aspects: yellow when red}";
    let plain = format!("{CROSSOVER}control_table:\n  1A: {{signal: S1, normal: 7, clear: A J B}}\n");
    let folder = scheme(edited(&plain, &[("clear: A J B}", more)])).with("plain.yaml", &plain);
    let changes = folder.run("diff plain.yaml s.yaml --format json").exits(0).json();
    assert_eq!(
        each(&changes["changes"], "column"),
        ["approach_time", "approach_release", "detects", "detects", "aspects"]
    );
    (folder.run("tests s.yaml").exits(0))
        .prints("S1 goes to red at once. 1A stays locked for 120 s")
        .prints("Break the normal detection of 7B. S1 goes to red.")
        .prints("In occupied for 20 s")
        .prints("S1 shows yellow.");
}

#[test]
fn braking_judges_the_approach_time_and_a_timed_section() {
    let plan = "format: 3\nlines: [[In, A, B, C, Out]]\nentries: [In]\nexits: [Out]
signals: {S1: {from: A, to: B}, S3: {from: C, to: Out}}
control_table: {1A: {signal: S1, clear: B C, sections: B (C for 300 s), approach: In A, approach_time: 400 s}}
braking: {line_speed: 72, lengths: {In: 500, A: 500, B: 500, C: 500}, trains: {Local: {deceleration: 1}}}";
    scheme(plan).run("braking s.yaml").exits(0);
    // From 20 m/s it runs free, and then brakes for 200 m and 20 s.
    for (old, code, needed) in [("300 s", "short-timer", 35.0), ("400 s", "short-approach-time", 60.0)] {
        let report =
            scheme(edited(plan, &[(old, "30 s")])).run("braking s.yaml --format json").exits(1).json();
        assert_eq!(each(&report["findings"], "code"), [code]);
        assert!((report["findings"][0]["needed"].as_f64().unwrap() - needed).abs() < 1.0, "{report}");
    }
}

#[test]
fn derived_tables_run_past_shunt_signals_and_follow_a_lever() {
    let derived = scheme(example("ground_signals")).run("derive s.yaml").exits(0);
    derived.prints("S1_1: {signal: S1, to: Platform,").prints("class: shunt");
    let derived = scheme(example("direction_lever")).run("derive s.yaml").exits(0);
    derived.prints("requires: D normal").prints("requires: D reverse");
    run("derive schemes/passing_loop.yaml --scheme-format 3").exits(0).prints("format: 3");
}

#[test]
fn a_migration_keeps_a_shunt_signal_stopping_trains_and_an_unworked_point_still() {
    let old = edited(
        CROSSOVER,
        &[("format: 3", "format: 2"), ("to: C}}", "to: C}, G: {from: A, to: J, type: shunt}}")],
    ) + "control_table: {1A: {signal: S1, clear: A}, 2A: {signal: S2, clear: C K D}}\n";
    let folder = scheme(&old).with("bare.yaml", old.replace("format: 2", "format: 3"));
    let new = folder
        .run("import --scheme-format 3 s.yaml")
        .exits(0)
        .tells("G is written as a main signal")
        .tells("no row sets 7A and 7B");
    folder.write("new.yaml", new.out);
    for (points, exit) in [("routed", 0), ("keyed", 1)] {
        folder.run(&format!("s.yaml --points {points}")).exits(exit);
        folder.run(&format!("new.yaml --points {points}")).exits(exit);
    }
    folder.run("bare.yaml --points routed").exits(1);
}

#[test]
fn the_schema_has_each_key_that_the_reader_knows_and_allows_no_other() {
    let schema: Value = serde_json::from_str(&run("schema").exits(0).out).unwrap();
    assert_eq!(schema["additionalProperties"], false);
    for key in schema["properties"].as_object().unwrap().keys() {
        assert!(
            !scheme(format!("{{format: 3, {key}: 7}}")).run("s.yaml").err.contains("unknown key"),
            "{key}"
        );
    }
    scheme("{format: 3, leverz: 7}").run("s.yaml").tells("unknown key");
    let signal = &schema["properties"]["signals"]["additionalProperties"]["properties"];
    assert_eq!(signal["type"]["enum"], json!(["main", "shunt", "automatic", "stop"]));
}

#[test]
fn railml_key_locks_are_levers_and_its_shunt_signals_are_marked() {
    let demand = r#"<keyLockIL id="kl"><takesControlOf ref="sw.il"/></keyLockIL>
        <routeRelation id="rel"><requiredKeyLockState mustOrShould="must" proving="continuously">
        <relatedLockAndState inState="locked"><refersToKeyLock ref="kl"/></relatedLockAndState></requiredKeyLockState></routeRelation>
        <signalIL id="s.il" function="shunting"><refersTo ref="s.left"/></signalIL>
        <specificIM><usesTypes><hasRouteType id="sh" genericRouteType="shunting"/></usesTypes></specificIM><routes>"#;
    let edits = [
        ("<routes>", demand),
        (r#"<route id="to-left">"#, r#"<route id="to-left"><additionalRelation ref="rel"/>"#),
        (r#"<route id="from-left">"#, r#"<route id="from-left"><handlesRouteType ref="sh"/>"#),
    ];
    let read = Folder::new()
        .with("f.xml", edited(&text("tests/data/fork.xml"), &edits))
        .run("import f.xml")
        .exits(0);
    assert!(!read.err.contains("eyLock"), "{}", read.err);
    let row = read.out.lines().find(|line| line.contains("to-left: {signal")).unwrap();
    assert!(row.contains("normal: ") && row.contains("kl"), "{row}");
    read.prints("format: 3")
        .prints("levers: kl: {}")
        .prints("locked_by: \"(kl reverse)\", worked: hand")
        .prints("type: shunt");
}

#[test]
fn a_train_that_leaves_a_moving_block_area_runs_past_shunt_signals() {
    let plan = "format: 3\nlines: [[In, M, B, C, D, Out]]\nentries: [In]\nexits: [Out]\nmoving_block: {tracks: M}
signals: {S1: {from: In, to: M}, S3: {from: M, to: B}, G5: {from: B, to: C, type: shunt}, S7: {from: D, to: Out}}
control_table: {1A: {signal: S1}, 3A: {signal: S3, to: S7, clear: B}, 7A: {signal: S7}}";
    scheme(plan).run("s.yaml").exits(1).prints("on C");
    scheme(edited(plan, &[("clear: B", "clear: B C D")])).run("s.yaml").exits(0);
}

#[test]
fn what_could_be_read_two_ways_is_refused_or_reported() {
    for plus in ["7+", "+7"] {
        with_sheet("t.csv", &format!("Route,Signal,Reverse\n1B,S1,{plus}\n"))
            .run("s.yaml")
            .refuses(&["says normal"]);
    }
    with_sheet("t.csv", "Rangierstraße,Startsignal\n1A,S1\n").run("s.yaml").exits(2);
    let range = with_sheet("t.csv", "Route,Signal,Normal,Sections\n1A,S1,7,(A-B for 3 s)\n");
    range.run("import s.yaml").exits(0).prints("(A J B for 3 s)");
    let dead = edited(
        &example("clearance"),
        &[("[J, M], normal: P1", "[J, M], reverse: H1"), ("worked: hand", "worked: spring")],
    );
    scheme(dead).run("lint s.yaml").prints("H1 never lies reverse");
    let comma = "{format: 3, lines: [[In, \"A、B\"]], entries: In, signals: {S: {from: In, to: \"A、B\"}}, control_table: {R: {signal: S, clear: [\"A、B\"]}}}";
    scheme(comma).run("import s.yaml").exits(0).prints("clear: [\"A、B\"]");
}

#[test]
fn a_layout_is_drawn_whatever_its_rows_say_and_derived_rows_alone_are_no_table() {
    let automatic = edited(
        CROSSOVER,
        &[("to: A}", "to: A, type: automatic}"), ("reverse: K}", "reverse: K, locked_by: J (2A free)}")],
    );
    let rows = "control_table: {1A: {signal: S1, clear: A J B}, 2A: {signal: S2, normal: 7, clear: C K D}}\n";
    assert!(!scheme(automatic + rows).run("draw s.yaml").exits(0).err.contains("no row"));
    let bare = example("clearance").split("control_table").next().unwrap().to_owned();
    scheme(bare).run("s.yaml").refuses(&["there are no routes"]);
}

#[test]
fn an_overrun_onto_a_call_on_does_not_hide_the_other_signals() {
    let report = run("schemes/format2/call_on.yaml --rules overrun --all --format json").json();
    let texts = each(&report["overruns"], "text");
    assert!(!texts.is_empty() && texts.iter().all(|text| !text.contains("no overrun")), "{texts:?}");
}
