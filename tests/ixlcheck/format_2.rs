//! Scheme format 2, from the readers to the reports.

use serde_json::Value;

use crate::support::*;

fn example(name: &str) -> String {
    text(&format!("schemes/format2/{name}.yaml"))
}

fn cases(file: &str) -> Vec<Value> {
    text(&format!("tests/data/{file}.jsonl"))
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
fn each_spoiled_example_has_its_verdict_and_shortest_trace_and_the_spoiled_route_is_blamed() {
    spoiled_examples("format2");
}

#[test]
fn so_has_each_in_format_3() {
    spoiled_examples("format3");
}

fn spoiled_examples(file: &str) {
    let (mut slips, mut blamed) = (0, 0);
    for case in cases(file) {
        let word = |value: &Value| value.as_str().unwrap().to_owned();
        let edit = |text: String, edit: &Value| {
            let old = word(&edit[0]) + "\n";
            assert!(text.contains(&old), "{}", case["name"]);
            text.replace(&old, &(word(&edit[1]) + "\n"))
        };
        let folder = scheme(
            case["edits"]
                .as_array()
                .unwrap()
                .iter()
                .fold(text(&format!("schemes/{}.yaml", word(&case["scheme"]))), edit),
        );
        let flags =
            ["trains", "rules", "length", "points"].map(|flag| format!("--{flag} {}", word(&case[flag])));
        let got = folder.run(&format!("s.yaml --format json {}", flags.join(" "))).json();
        assert_eq!(got["verdict"], case["verdict"], "{}", case["name"]);
        if let Some(events) = case["events"].as_u64() {
            let hazard = serde_json::json!([got["hazard"]["kind"], got["hazard"]["track"]]);
            assert_eq!(got["trace"].as_array().unwrap().len() as u64, events, "{}", case["name"]);
            assert!(case["hazards"].as_array().unwrap().contains(&hazard), "{}", case["name"]);
            slips += usize::from(!case["slip"].is_null());
            blamed += usize::from(!case["slip"].is_null() && got["suspects"][0]["route"] == case["slip"][1]);
        }
    }
    assert!(blamed * 100 >= slips * 95, "{blamed} of {slips}");
}

#[test]
fn each_corner_of_the_semantics_has_its_verdict() {
    for case in cases("corners") {
        let got = scheme(case["file"].as_str().unwrap())
            .run("s.yaml --trains 2 --engine search --format json")
            .json();
        let events = got["trace"].as_array().map(|trace| trace.len() as u64);
        assert_eq!(
            (&got["verdict"], events),
            (&case["expect"]["verdict"], case["expect"]["events"].as_u64()),
            "{}",
            case["name"]
        );
    }
}

#[test]
fn format_1_refuses_what_belongs_to_format_2_and_says_so() {
    for edit in [
        ("format: 1", "format: 1\nroute_locking: sectional"),
        ("format: 1", "format: 1\ncoupled: {101: [P101]}"),
        ("signal: S5,", "signal: S5, approach: ,"),
        ("signal: S5,", "signal: S5, conflicts: S3,"),
        ("signal: S5,", "signal: S5, release: AE occupied for 60 s,"),
        ("clear: AA AB", "clear: AA (AB or P101 normal)"),
        ("from: Entry1,", "type: shunt, from: Entry1,"),
        ("reverse: BW1", "reverse: trap"),
    ] {
        scheme(edited(&junction(), &[edit])).run("s.yaml").refuses(&["`format: 2`", "s.yaml:"]);
    }
}

#[test]
fn a_cell_that_could_be_misread_is_refused() {
    for (edit, why) in [
        (("(L or P2 reverse)", "(L and P2 reverse)"), "unknown point"),
        (("(L or P2 reverse)", "or (L clear)"), "cannot express"),
        (("U2 occupied", "U2 occupied for 0 s"), "more than nothing"),
        (("U2 occupied", "U2 occupied and U3 occupied"), "cannot express"),
        (("crossings: Mill", "class: warner"), "`call-on`"),
        (("[[J, L]]", "[[U2, J]]"), "needs points or ways"),
        (("{Mill: U2}", "{Mill: U2, P1: U3}"), "a point's name"),
        (("{Mill: U2}", "{Mill: UpIn}"), "an entry, an exit or a start"),
    ] {
        scheme(edited(&example("fouling"), &[edit])).run("s.yaml").refuses(&[why]);
    }
}

#[test]
fn the_worked_example_is_safe_with_overruns_and_prints_as_it_was_read() {
    let got = run("schemes/kelderby/kelderby.yaml --deny warnings --format json").exits(0).json();
    assert_eq!(
        (&got["assumptions"]["rules"], &got["usable_routes"]),
        (&"overrun".into(), &got["total_routes"])
    );
    assert_eq!(got["coverage"]["read"].as_array().unwrap().len(), 15, "{}", got["coverage"]);
    let printed = run("import schemes/kelderby/kelderby.yaml").out;
    let body = |text: &str| text.lines().filter(|line| !line.starts_with('#')).collect::<Vec<_>>().join("\n");
    assert_eq!(body(&scheme(&printed).run("import s.yaml").out), body(&printed));
    assert!(printed.contains("UE clear or") || printed.contains("PJ clear or"), "{printed}");
}

fn with_sheet(name: &str, format: &str, sheet: &str) -> Folder {
    let layout = example(name).split("control_table").next().unwrap().replace("format: 2", format);
    scheme(layout + "control_table: t.csv\n").with("t.csv", sheet)
}

#[test]
fn a_sheet_is_read_as_it_is_typed() {
    let sheet = "Route,Signal,Route type,Points,,Overlap,,,Approach locked when tracks occupied,Sub-routes,Track circuits clear,Opposing routes\n\
        ,,,Normal,Reverse,Tracks,Release,Time (s),,,,\n\
        1A(M),S1,Main,21,,J,A2,45,when cleared,,A1 A2 (b2 or 21R),s11\n\
        11A(M),S11,M,,21,J,B2 occ for 2 min or B2 clr,,,-,B1 B2,1A(M)\n";
    with_sheet("timed_overlap", "format: 2", sheet)
        .run("import s.yaml")
        .prints(r#"conflicts: "11A(M)", requires: B2 clear or 21 reverse, overlap: J, overlap_release: A2 occupied for 45 s, approach: timed}"#)
        .prints("sections: none, overlap: J, overlap_release: B2 occupied for 120 s or B2 cleared, approach: none}");
    let folder =
        with_sheet("sub_routes", "format: 1", "Route,Signal,Clear,Approach locking\n1A,S1,W1 W2,West\n");
    folder.run("lint s.yaml --deny warnings").exits(1).prints("write `format: 2` to have it verified");
}

#[test]
fn derived_tables_read_back_from_csv_and_are_safe_with_overruns() {
    let folder = scheme(example("sub_routes"));
    folder.write("d.yaml", folder.run("derive s.yaml --overlap --csv t").exits(0).out);
    folder.run("d.yaml --rules overrun --deny warnings").exits(0);
    assert!(folder.read("t/control_table.csv").contains("Main occupied for 60 s"));
    run("derive schemes/double_junction.yaml --scheme-format 2")
        .exits(0)
        .prints("format: 2")
        .prints("sections:");
    let trapped = run("derive schemes/format2/timed_overlap.yaml --overlap").exits(0).out;
    assert_eq!(trapped.matches("signal: S23").count(), 1, "{trapped}");
    run("derive schemes/terminus.yaml --overlap --rules overrun")
        .exits(1)
        .tells("an overrun at signal S6 is not protected");
}

#[test]
fn the_new_accidents_are_told_in_railway_words() {
    let told =
        |name: &str, edit| scheme(edited(&example(name), &[edit])).run("s.yaml --rules standard").exits(1);
    insta::assert_snapshot!("foul", told("fouling", (" (L or P2 reverse)", "")).out);
    told("fouling", ("crossings: Mill, ", ""))
        .prints("level crossing Mill is open to the road")
        .prints("add Mill to the `crossings` of 3A");
    told("timed_overlap", ("reverse: 22, ", ""))
        .prints("22B turns it into a trap")
        .prints("add 22B to the `reverse` of 23A");
}

#[test]
fn a_fault_in_the_plan_is_not_blamed_on_the_rows() {
    for (edit, fix) in [
        (
            ("toe: W2, normal: Main, reverse: Loop", "toe: W2, normal: Loop, reverse: Main"),
            "swap the `normal` and `reverse` legs of P1",
        ),
        (("S3: {from: W2, to: WP}", "S3: {from: WP, to: W2}"), "swap the `from` and `to` of signal S3"),
    ] {
        let folder = scheme(edited(&example("sub_routes"), &[edit]));
        folder.run("s.yaml --all").exits(1).prints(&format!("{fix}. Tried: this makes the scheme safe"));
        assert_eq!(folder.run("s.yaml --format json").json()["suspects"], serde_json::json!([]));
    }
}

#[test]
fn braking_judges_timers_and_approach_locking() {
    let braking = "braking:\n  line_speed: 72\n  trains: {T: {deceleration: 1}}\n  \
        lengths: {A1: 900, A2: 600, B1: 900, B2: 150, G1: 900, GT: 900, J: 900, K: 900, C1: 900}\n";
    let edits = [("for 45 s", "for 39 s"), ("S3, ", "S3, approach: A2, "), ("S13, ", "S13, approach: B2, ")];
    let got = scheme(edited(&example("timed_overlap"), &edits) + braking)
        .run("braking s.yaml --format json")
        .exits(1)
        .json();
    // At 20 m/s: 400 m in 20 s, then 200 m of braking in 20 s.
    assert_eq!(
        (each(&got["findings"], "code"), each(&got["findings"], "route")),
        (vec!["short-timer", "short-approach"], vec!["1A", "13A"])
    );
    assert!((got["findings"][0]["needed"].as_f64().unwrap() - 40.0).abs() < 0.5, "{}", got["findings"][0]);
    assert_eq!(
        (&got["findings"][1]["needed"], &got["findings"][1]["available"]),
        (&200.0.into(), &150.0.into())
    );
}

#[test]
fn the_monitor_knows_a_call_on_from_a_main_aspect() {
    let moves =
        [("Line", "A", "S1"), ("A", "B", "S3"), ("B", "J", ""), ("J", "C", ""), ("C", "Platform", "")];
    let mut log = "0,track,Line,occupied\n".to_owned();
    for (time, (from, to, signal)) in (1..).zip(moves) {
        let aspect = |state: &str, at: &str| {
            if signal.is_empty() { String::new() } else { format!("{time}{at},signal,{signal},{state}\n") }
        };
        log += &format!(
            "{}{time}.5,track,{to},occupied\n{}{time}.7,track,{from},clear\n",
            aspect("proceed", ""),
            aspect("stop", ".5")
        );
    }
    for (record, exit) in [("S3,proceed", 1), ("S3,call-on", 0), ("S3C,proceed", 0)] {
        scheme(example("call_on"))
            .with("log", format!("{log}9,signal,{record}\n"))
            .run("monitor s.yaml log")
            .exits(exit);
    }
}

#[test]
fn a_certificate_is_for_the_columns_of_format_2_too() {
    let folder = scheme(example("fouling"));
    folder.run("s.yaml --certificate c").exits(0);
    folder.run("certify s.yaml c").exits(0);
    for edit in [
        ("P2 reverse)", "P2 normal)"),
        ("{Mill: U2}", "{Mill: U3}"),
        ("foul_joints: [[J, L]]", ""),
        ("route_locking: sectional", ""),
    ] {
        folder.write("other.yaml", edited(&example("fouling"), &[edit]));
        folder.run("certify other.yaml c").exits(1).prints("another scheme");
    }
}

fn fork(edits: Edits) -> Folder {
    Folder::new().with("f.xml", edited(&text("tests/data/fork.xml"), edits))
}

#[test]
fn railml_gives_timers_approach_locking_fouling_and_crossings() {
    let timer = r#"<overlapRelease id="r"><releaseTriggerSection ref="T"/><overlapReleaseTimer timerValue="PT1M30S"
        overlapReleaseCondition="startTimerUponOccupation"/></overlapRelease></overlap>"#;
    let road = r#"<levelCrossingIS id="road"><spotLocation netElementRef="trunk" pos="100"/></levelCrossingIS><switchIS"#;
    let approach =
        r#"<routeActivationSection><activationSection ref="T"/></routeActivationSection><hasReleaseGroup"#;
    let foul = r#"<hasFoulingTrainDetectors ref="d.right"/></switchIL>"#;
    let folder = fork(&[
        ("</overlap>", timer),
        ("<switchIS", road),
        ("<hasReleaseGroup", approach),
        ("</switchIL>", foul),
    ]);
    (folder.run("import f.xml").exits(0))
        .prints("overlap: J, overlap_release: T occupied for 90 s, crossings: road")
        .prints("approach: T")
        .prints("foul_joints: - [J, R]");
    let got = folder.run("lint f.xml --format json").json();
    assert!(
        each(&got["findings"], "code").contains(&"foul-not-proved")
            && got["coverage"]["unread"] == serde_json::json!([]),
        "{got}"
    );
}

#[test]
fn a_railml_derailer_is_a_trap_that_moves_with_its_switch() {
    let derailer = r#"<derailerIS id="dr"><spotLocation netElementRef="left" pos="30" applicationDirection="reverse"/></derailerIS><switchIS"#;
    let control = r#"<derailerIL id="dr.il"><refersTo ref="dr"/><relatedMovableElement ref="sw.il"/></derailerIL><switchIL"#;
    fork(&[("<switchIS", derailer)]).run("lint f.xml").exits(1).prints("route-into-trap");
    (fork(&[("<switchIS", derailer), ("<switchIL", control)]).run("import f.xml").exits(0))
        .prints("dr: {track: J, toe: L, normal: sw, reverse: trap}")
        .prints("coupled: - [dr, sw]");
}
