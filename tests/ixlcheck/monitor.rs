use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::support::*;

/// Cycles are separated by `;` and are ten seconds apart. A record is a name and a state.
fn log(cycles: &str) -> String {
    let record = |time: usize, record: &str| {
        let (name, state) = record.trim().split_once(' ')?;
        let kind = match state {
            "occupied" | "clear" => "track",
            "proceed" | "stop" => "signal",
            _ => "point",
        };
        Some(format!("{},{kind},{name},{state}\n", 10 * time))
    };
    let records = cycles
        .split(';')
        .enumerate()
        .flat_map(|(time, cycle)| cycle.split(',').filter_map(move |one| record(time, one)));
    "time,kind,name,state\n".to_owned() + &records.collect::<String>()
}

fn findings(name: &str, cycles: &str, flags: &str) -> Vec<String> {
    let run = scheme(text(&format!("schemes/{name}.yaml")))
        .pipe(&format!("monitor s.yaml - --format json {flags}"), log(cycles));
    let parse = |line| serde_json::from_str::<Value>(line).unwrap();
    let found: Vec<_> = run
        .out
        .lines()
        .map(parse)
        .map(|found| format!("{} {}", found["code"].as_str().unwrap(), found["line"]))
        .collect();
    run.exits((!found.is_empty()).into());
    found
}

/// Eight lines of log, with the headings, that leave a train on W1.
const AT_S3: &str = "West occupied; S1 proceed; W1 occupied, S1 stop; West clear; P1 normal, P2 normal";

#[test]
#[rustfmt::skip]
fn each_rule_gives_one_finding_at_its_line() {
    let cases = [
        ("passing_loop", "P1 unknown; S3 proceed", "clear-over-undetected-point 3"),
        ("passing_loop", "P1 command-reverse; S3 proceed", "clear-over-commanded-point 3"),
        ("passing_loop", "S7 proceed", "clear-against-point 2"),
        ("passing_loop", "@; S1 proceed", "clear-into-occupied-track 9"),
        ("passing_loop", "S3 proceed; S4 proceed", "clear-head-on 3"),
        ("terminus", "P1A reverse, P1B reverse, P2A reverse, P2B reverse; S3 proceed; S2 proceed", "clear-from-flank 7"),
        ("terminus", "S2 proceed", "clear-towards-entry 2"),
        ("passing_loop", "S3 proceed; P1 command-reverse; P1 reverse; S3 stop", "point-in-protected-area 3"),
        ("terminus", "S3 proceed; P1B reverse, P1A reverse", "point-in-protected-area 3"),
        ("passing_loop", "@; S3 proceed; WP occupied, S3 stop; P1 command-reverse", "point-under-train 12"),
        ("passing_loop", "@; S3 proceed; WP occupied; W1 clear; S3 stop", "signal-stays-at-proceed 10"),
        ("passing_loop", "S3 proceed; P1 unknown; P2 normal; P2 normal", "signal-stays-at-proceed 3"),
        ("passing_loop", "@; WP occupied; W1 clear; Main occupied; WP clear", "signal-passed-at-stop 9"),
        ("passing_loop", "Main occupied; Main clear", "occupied-out-of-sequence 2"),
        ("passing_loop", "@; W1 clear; W1 occupied", "cleared-out-of-sequence 9"),
    ];
    for (name, cycles, expected) in cases {
        assert_eq!(findings(name, &cycles.replace('@', AT_S3), ""), [expected], "{cycles}");
    }
}

#[test]
fn an_area_is_held_for_the_approach_time_only_in_front_of_a_train() {
    let put_back = "S3 proceed; S3 stop; ; ; P1 reverse";
    assert_eq!(findings("passing_loop", put_back, ""), [""; 0]);
    assert_eq!(findings("passing_loop", &format!("{AT_S3}; {put_back}"), ""), ["point-in-protected-area 11"]);
    assert_eq!(findings("passing_loop", &format!("{AT_S3}; {put_back}"), "--approach-time 25"), [""; 0]);
}

#[test]
fn a_cycle_is_judged_as_one_and_points_against_the_areas_before_it() {
    assert_eq!(findings("passing_loop", "S7 proceed, P2 reverse", ""), [""; 0]);
    assert_eq!(
        findings("passing_loop", "S3 proceed; S3 stop, P1 reverse", ""),
        ["point-in-protected-area 4"]
    );
    assert_eq!(findings("passing_loop", "S3 proceed; P1 unknown; S3 stop", "--reaction-time 15"), [""; 0]);
}

#[test]
fn logs_are_read_in_any_form_and_the_tables_never() {
    let folder = scheme(edited(&text("schemes/passing_loop.yaml"), &[("clear: WP Main", "clear: Nowhere")]));
    let forms = [
        b"1.5,signal,S7,proceed".to_vec(),
        utf16("\u{feff}State;Name;Kind;Time\r\nPROCEED; s7 ;Signal;2026-03-01T10:00:00Z\r\n"),
        b"Test 4\ntime\tkind\tname\tstate\n\n2026-03-01 10:00:00.25\tsignal\t\"S7\"\tproceed\n".to_vec(),
        br#"{"time": 3, "kind": "signal", "name": "S7", "state": "proceed"}"#.to_vec(),
    ];
    for form in forms {
        folder.write("log", form);
        folder.run("monitor s.yaml log").exits(1).prints("Signal S7 clears over point P2");
    }
}

#[test]
fn a_bad_record_is_an_error_with_its_line() {
    let cases = [
        ("6,track,Mian,clear", "did you mean `Main`"),
        ("6,track,Main,proceed", "unknown state"),
        ("6,track,Main", "expected 4 fields"),
        ("soon,track,Main,clear", "neither seconds nor"),
        ("#N/A,track,Main,clear", "neither seconds nor"),
        ("4,track,Main,clear", "time runs backwards"),
    ];
    for (record, message) in cases {
        let log = format!("time,kind,name,state\n5,track,Main,clear\n{record}\n");
        scheme(text("schemes/passing_loop.yaml")).pipe("monitor s.yaml -", log).refuses(&["line 3", message]);
    }
    run("monitor schemes/terminus.yaml -").refuses(&["the log is empty"]);
}

#[test]
fn a_finding_is_printed_while_the_log_is_still_open() {
    let mut command = Command::new(PROGRAM);
    command.current_dir(ROOT).args(["monitor", "schemes/passing_loop.yaml", "-"]).stderr(Stdio::null());
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(log("S7 proceed; P1 normal").as_bytes()).unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(first.contains("clear-against-point"));
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn a_counterexamples_log_gives_a_finding() {
    for (name, flags) in [
        ("faulty/missing_clear", ""),
        ("faulty/wrong_point", ""),
        ("faulty/early_release", ""),
        ("terminus", "--rules overrun"),
    ] {
        let folder = scheme(text(&format!("schemes/{name}.yaml")));
        folder.run(&format!("s.yaml --log log.csv {flags}")).exits(1);
        folder.run("monitor s.yaml log.csv").exits(1);
    }
}

#[test]
fn a_simulation_follows_its_seed_and_says_why_it_stops() {
    let [first, again, other] = [1, 1, 2]
        .map(|seed| run(&format!("simulate schemes/terminus.yaml --seed {seed} --events 300")).exits(0).out);
    assert!(first == again && first != other);
    let dead_end = "format: 1\nlines: [[In, A]]\nentries: [In]\nsignals: {S: {from: In, to: A}}\ncontrol_table: {R: {signal: S, clear: A}}";
    scheme(dead_end).run("simulate s.yaml").exits(0).tells("at a jam");
    run("simulate schemes/double_junction.yaml --rules none --events 100000")
        .exits(1)
        .tells("at an accident");
}
