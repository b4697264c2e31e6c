//! `monitor --filter`, on the double junction.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::support::*;

/// Each answer as `permit` or its code, and each finding as `!` and its code. Records are a second apart unless timed.
fn answers(plan: &str, flags: &str, records: &str) -> String {
    let mut now = 0;
    let line = |record: &str| {
        let (time, record) = record
            .trim()
            .split_once(": ")
            .map_or((now + 1, record.trim()), |(time, rest)| (time.parse().unwrap(), rest));
        now = time;
        format!("{time},{}\n", record.replace(' ', ","))
    };
    let log: String = records.split(';').map(line).collect();
    let ran = scheme(plan).pipe(&format!("monitor s.yaml - --filter --format json {flags}"), log);
    let word = |line: &str| {
        let said: serde_json::Value = serde_json::from_str(line).unwrap();
        let code = said["code"].as_str().unwrap_or("permit");
        if said["decision"].is_null() { format!("!{code}") } else { code.to_owned() }
    };
    let words: Vec<String> = ran.out.lines().map(word).collect();
    ran.exits(i32::from(words.iter().any(|word| word != "permit")));
    words.join(" ")
}

#[test]
fn each_kind_of_command_is_permitted_or_denied() {
    let cases = [
        // An area is protected from the permit on, and a denial changes nothing.
        (
            "signal S3 command-proceed; point P101 command-reverse; signal S3 command-proceed",
            "permit point-in-protected-area permit",
        ),
        ("signal S3 command-proceed; point P101 command-normal", "permit permit"),
        ("signal S3 command-proceed; signal S3 stop; point P101 command-reverse", "permit permit"),
        ("point P101 command-reverse; signal S3 command-proceed", "permit clear-over-commanded-point"),
        // A point that is called back may have left its place already.
        (
            "point P101 command-reverse; point P101 command-normal; signal S3 command-proceed; point P101 normal; signal S3 command-proceed",
            "permit permit clear-over-commanded-point permit",
        ),
        ("point P101 unknown; signal S3 command-proceed", "clear-over-undetected-point"),
        ("signal S16 command-proceed; point P102 command-reverse", "clear-against-point permit"),
        (
            "track Entry1 occupied; signal S1 command-proceed; signal S1 proceed; track AA occupied; signal S1 stop; signal S1 command-proceed",
            "permit clear-into-occupied-track",
        ),
        ("track AC occupied; point P101 command-reverse", "!occupied-out-of-sequence point-under-train"),
        // A train that passes a signal at stop is given the way ahead.
        (
            "track Entry1 occupied; track AA occupied; track AB occupied; point P101 command-reverse",
            "!signal-passed-at-stop !signal-passed-at-stop point-in-protected-area",
        ),
    ];
    for (records, expected) in cases {
        assert_eq!(answers(&junction(), "", records), expected, "{records}");
    }
}

#[test]
fn an_overlap_is_protected_until_the_train_has_stood() {
    let arrival = "track Entry1 occupied; signal S1 command-proceed; point P101 command-reverse; signal S1 proceed; \
        10: track AA occupied; signal S1 stop; track Entry1 clear; 39: point P101 command-reverse; 40: point P101 command-reverse";
    let denied = "point-in-protected-area";
    assert_eq!(answers(&junction(), "--overlap 1", arrival), "permit permit permit permit");
    assert_eq!(
        answers(&junction(), "--overlap 2 --overlap-time 30", arrival),
        format!("permit {denied} {denied} permit")
    );
    let onward = "signal S1 command-proceed; signal S3 command-proceed";
    assert_eq!(answers(&junction(), "--overlap 2", onward), "permit permit");
    scheme(junction()).run("monitor s.yaml - --overlap 1").refuses(&["--filter"]);
}

#[test]
fn a_train_turns_only_at_a_turnback_and_its_overlap_goes_with_it() {
    let plan = "format: 1\nlines: [[West, A, B, J, C], [J, D]]\nentries: [West]\nexits: [West]\nturnbacks: [B]\n\
        points: {P: {track: J, toe: B, normal: C, reverse: D}}\n\
        signals: {S1: {from: West, to: A}, S2: {from: B, to: A}, S3: {from: B, to: J}}\n";
    let there_and_back = "track West occupied; signal S1 command-proceed; signal S2 command-proceed; signal S1 proceed; track A occupied; signal S1 stop; \
        track West clear; track B occupied; track A clear; point P command-reverse; signal S2 command-proceed; \
        signal S2 proceed; track A occupied; signal S2 stop; point P command-reverse";
    assert_eq!(
        answers(plan, "--overlap 1", there_and_back),
        "permit clear-head-on point-in-protected-area permit permit"
    );
    assert!(
        answers(&plan.replace("turnbacks: [B]\n", ""), "", there_and_back).contains("clear-without-turnback")
    );
}

#[test]
fn a_signal_into_an_exit_that_is_put_back_loses_no_train() {
    let plan = "format: 1\nlines: [[West, A, B, J, C], [J, D]]\nentries: [West]\nexits: [West]\n\
        points: {P: {track: J, toe: B, normal: C, reverse: D}}\n\
        signals: {S1: {from: West, to: A}, S2: {from: A, to: West}, S3: {from: A, to: B}}\n";
    let records = "signal S2 command-proceed; signal S2 proceed; track West occupied; signal S1 command-proceed; \
        signal S1 proceed; track A occupied; signal S1 stop; track West clear; signal S2 stop; \
        signal S3 command-proceed; signal S3 proceed; track B occupied; track A clear; signal S3 stop; point P command-reverse";
    for turnbacks in ["", "turnbacks: [A]\n"] {
        let said = answers(&format!("{plan}{turnbacks}"), "--reaction-time 5", records);
        assert_eq!(said, "permit permit permit point-in-protected-area");
    }
}

#[test]
fn an_area_that_crosses_itself_is_denied() {
    let plan = "format: 1\nlines: [[West, X, A, B, X, East]]\nentries: [West]\nexits: [East]\n\
        ways: {X: [{between: [West, A]}, {between: [B, East]}]}\nsignals: {S1: {from: West, to: X}}\n";
    assert_eq!(answers(plan, "", "signal S1 command-proceed"), "clear-from-flank");
    let signalled = plan.replace("signals: {", "signals: {S3: {from: B, to: X}, ");
    assert_eq!(answers(&signalled, "", "signal S1 command-proceed"), "permit");
}

#[test]
fn no_move_on_sight_goes_towards_an_entry_or_into_the_way_of_a_train_that_may_turn() {
    let plan = "format: 1\nlines: [[West, A, B, East]]\nentries: [West, East]\n\
        signals: {S1: {from: West, to: A}, S2: {from: East, to: B}}\n";
    assert_eq!(answers(plan, "", "track East occupied; signal S1 command-call-on"), "clear-towards-entry");
    let started = plan
        .replace("signals: {", "starts: [A]\nsignals: {S3: {from: A, to: West}, S5: {from: B, to: East}, ");
    assert_eq!(
        answers(&started, "", "track A occupied; signal S1 command-call-on"),
        "clear-into-occupied-track"
    );
    let siding = "format: 1\nlines: [[West, A, B, End]]\nentries: [West]\nexits: [West]\nturnbacks: [End]\n\
        signals: {S1: {from: West, to: A}, S2: {from: A, to: West}, S3: {from: A, to: B}}\n";
    let arrives = "track West occupied; signal S1 command-proceed; signal S1 proceed; track A occupied; \
        signal S1 stop; track West clear";
    let then = |records| answers(siding, "", &format!("{arrives}; {records}"));
    assert_eq!(then("signal S3 command-proceed"), "permit permit");
    assert_eq!(then("signal S1 command-call-on; signal S3 command-proceed"), "permit permit clear-head-on");
}

/// Trains stand at S1 and S2, which both lead onto J.
const TWO_WAIT: &str = "track West occupied; track North occupied";
const CONVERGING: &str = "format: 1\nlines: [[West, J, A, K, East], [North, J], [K, Siding]]\n\
    entries: [West, North]\nexits: [East]\nsignals: {S1: {from: West, to: J}, S2: {from: North, to: J}}\n\
    points: {P: {track: J, toe: A, normal: West, reverse: North}, Q: {track: K, toe: A, normal: East, reverse: Siding}}\n";

#[test]
fn a_train_that_passes_at_stop_is_told_from_one_that_waits() {
    let passes = "track J occupied; track North clear; 200: point Q command-reverse";
    let held = "!signal-passed-at-stop point-in-protected-area";
    let put_back = "signal S2 command-proceed; signal S2 proceed; signal S2 stop";
    for (before, permits) in [(format!("{put_back};"), "permit "), (String::new(), "")] {
        let records = format!("point P reverse; {TWO_WAIT}; {before} {passes}");
        assert_eq!(answers(CONVERGING, "", &records), format!("{permits}{held}"), "{records}");
    }
    let log = "1,point,P,reverse\n2,track,West,occupied\n2,track,North,occupied\n3,track,J,occupied\n";
    scheme(CONVERGING).pipe("monitor s.yaml -", log).exits(1).prints("passes signal S2 at stop");
}

#[test]
fn a_signalled_train_is_not_taken_for_one_that_has_overrun_towards_it() {
    let plan = CONVERGING.replace("[West, J,", "[West, B, J,").replace("West, to: J", "West, to: B");
    let records = format!(
        "point P reverse; {TWO_WAIT}; signal S2 command-proceed; signal S2 proceed; track B occupied; \
        track West clear; track J occupied; signal S2 stop; track North clear; point Q command-reverse"
    );
    assert_eq!(
        answers(&plan.replace("normal: West", "normal: B"), "", &records),
        "permit !signal-passed-at-stop point-in-protected-area"
    );
}

#[test]
fn each_way_over_a_diamond_is_protected_when_either_train_can_have_passed() {
    let plan = "format: 1\nlines: [[West, X, A, East], [North, X, B, South], [A, C], [B, D]]\n\
        entries: [West, North]\nexits: [East, South]\nways: {X: [{between: [West, A]}, {between: [North, B]}]}\n\
        signals: {S1: {from: West, to: X}, S2: {from: North, to: X}}\n\
        points: {P: {track: A, toe: X, normal: East, reverse: C}, Q: {track: B, toe: X, normal: South, reverse: D}}\n";
    let (commands, denied) = ("point P command-reverse; point Q command-reverse", "point-in-protected-area");
    assert_eq!(
        answers(plan, "", &format!("{TWO_WAIT}; track X occupied; {commands}")),
        format!("!signal-passed-at-stop {denied} {denied}")
    );
    // The way that the train did not take goes as it leaves the diamond.
    let onward = "9: track X occupied; 9: track North clear; track B occupied; track X clear";
    assert_eq!(
        answers(plan, "", &format!("{TWO_WAIT}; {onward}; {commands}")),
        "!signal-passed-at-stop permit point-under-train"
    );
}

#[test]
fn a_train_that_cannot_stop_for_a_signal_put_back_keeps_its_overlap() {
    let records = "track Entry1 occupied; signal S1 command-proceed; signal S1 proceed; signal S1 stop; \
        track AA occupied; point P101 command-reverse";
    assert_eq!(
        answers(&junction(), "--overlap 2", records),
        "permit !signal-passed-at-stop point-in-protected-area"
    );
}

#[test]
fn a_follower_that_cannot_stop_is_not_taken_for_the_train_ahead_turning() {
    let plan = "format: 1\nlines: [[West, A, B, C, East]]\nentries: [West]\nexits: [East]\nturnbacks: [B]\n\
        signals: {S1: {from: West, to: A}}\n";
    let records = "track West occupied; signal S1 command-proceed; signal S1 proceed; track A occupied; signal S1 stop; \
        track West clear; track B occupied; track A clear; track West occupied; signal S1 command-call-on; \
        signal S1 call-on; signal S1 stop; track A occupied; track West clear; track C occupied; track B clear";
    assert_eq!(answers(plan, "", records), "permit permit !signal-passed-at-stop");
}

#[test]
fn a_train_that_enters_is_not_taken_for_the_one_ahead_setting_back() {
    let plan = "format: 1\nlines: [[West, A, B, East]]\nentries: [West]\nexits: [East]\n";
    let onward = "track West occupied; track B occupied; track A clear";
    let started =
        format!("{plan}starts: [A]\nsignals: {{S1: {{from: West, to: A}}, S3: {{from: A, to: B}}}}\n");
    let records = format!("track A occupied; signal S3 command-proceed; signal S3 proceed; {onward}");
    assert_eq!(answers(&started, "", &records), "permit");
    let turnback = format!("{plan}turnbacks: [A]\nsignals: {{S1: {{from: West, to: A}}}}\n");
    let records = format!(
        "track West occupied; signal S1 command-proceed; signal S1 proceed; track A occupied; signal S1 stop; \
        track West clear; {onward}"
    );
    assert_eq!(answers(&turnback, "", &records), "permit");
}

#[test]
fn an_answer_comes_before_the_next_line_is_sent() {
    let mut child = Command::new(PROGRAM)
        .args("monitor schemes/double_junction.yaml - --filter --format json".split(' '))
        .current_dir(ROOT)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let mut ask = |records: &str| {
        input.write_all(records.as_bytes()).unwrap();
        output.next().unwrap().unwrap()
    };
    // What follows a command, a part of a line included, must not hold its answer up.
    let shown = &blocks("docs/monitor.md", "json")[0];
    let first = ask(
        "time,kind,name,state\r\n\r\n\r\n\r\n\r\n1,signal,S3,command-proceed\r\n1,signal,S3,proceed\r\n1,poi",
    );
    let second = ask("nt,P101,command-reverse\r\n");
    assert_eq!(format!("{first}\n{}\n", second.replace("\"line\":8", "\"line\":7")), *shown);
    drop(input);
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn a_counterexample_is_denied_and_a_plain_monitor_passes_over_signal_commands() {
    let folder = scheme(text("schemes/faulty/missing_clear.yaml"));
    folder.run("s.yaml --log accident.csv").exits(1);
    folder
        .run("monitor s.yaml accident.csv --filter")
        .exits(1)
        .prints("deny[clear-into-occupied-track]")
        .tells("1 denial");
    let log = run("simulate schemes/double_junction.yaml --commands").out;
    let plain: Vec<&str> = log.lines().filter(|line| !line.ends_with("command-proceed")).collect();
    assert_eq!(plain, run("simulate schemes/double_junction.yaml").out.lines().collect::<Vec<_>>());
    assert_eq!(folder.pipe("monitor s.yaml -", &log).exits(0).out, "");
    folder
        .pipe("monitor s.yaml - --filter", "1,signal,S3,command-proceed\n2,signal,S99,stop\n")
        .exits(2)
        .prints("permit line 1")
        .tells("line 2");
}
