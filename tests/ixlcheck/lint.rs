use crate::support::*;

/// Each rule, with a shipped scheme and the edits that make it the rule's fixture.
#[rustfmt::skip]
const FIXTURES: &[(&str, &str, Edits)] = &[
    ("missing-clear", "double_junction", &[("AB AC AD AE", "AB AD AE")]),
    ("missing-point", "double_junction", &[("reverse: P102, ", ""), (", 16A: BY", "")]),
    ("wrong-point", "double_junction", &[("normal: P101, clear", "reverse: P101, clear")]),
    ("wrong-destination", "double_junction", &[("normal: P101, clear", "to: S17, normal: P101, clear")]),
    ("ambiguous-path", "double_junction", &[("normal: P101, clear", "clear"), ("3A: AD, ", "")]),
    ("via-off-route", "double_junction", &[("signal: S5,", "signal: S5, via: S4,")]),
    ("early-release", "double_junction", &[("16A: BY", "16A: DR")]),
    ("early-route-release", "passing_loop", &[("clear: WP Main,", "clear: WP Main, release: WP,")]),
    ("release-off-route", "double_junction", &[("3A: AD", "3A: BX")]),
    ("missing-conflict", "passing_loop", &[("conflicts: 6A 8A", "conflicts: 6A"), ("conflicts: 3B 1A", "conflicts: 3B")]),
    ("route-into-entry", "passing_loop", &[("exits: [West, East]", "exits: [East]")]),
    ("unprotected-points", "terminus", &[("  S6: {from: PL3, to: D3}\n", "  S6: {from: D1, to: D2}\n")]),
    ("unsignalled-entry", "double_junction", &[("  S1:  {from: Entry1, to: AA}\n", ""), ("  1A:  {signal: S1,  clear: AA AB}\n", "")]),
    ("one-sided-conflict", "double_junction", &[("clear: AA AB", "clear: AA AB, conflicts: 8A")]),
    ("lock-never-released", "double_junction", &[("3A: AD, ", "")]),
    ("flank-on-route", "double_junction", &[("normal: P101, clear", "normal: P101*, clear")]),
    ("half-coupled-pair", "terminus", &[]),
    ("signal-without-route", "double_junction", &[("  5A:  {signal: S5,  clear: AE}\n", "")]),
    ("unusable-route", "double_junction", &[("  19A: {signal: S19, clear: DP DR}\n", "")]),
    ("unreachable-track", "double_junction", &[("  17A: {signal: S17, clear: CL}\n", "")]),
    ("missing-opposing-lock", "format2/sub_routes", &[("sections: WP Main", "sections: WP")]),
    ("section-off-path", "format2/sub_routes", &[("sections: W1 W2", "sections: W1 W2 Loop")]),
    ("section-out-of-order", "format2/sub_routes", &[("sections: W1 W2", "sections: W2 W1")]),
    ("no-approach-locking", "format2/sub_routes", &[("approach: Main", "approach: none")]),
    ("foul-not-proved", "format2/fouling", &[("P2 reverse)", "P2 normal)")]),
    ("crossing-not-locked", "format2/fouling", &[("crossings: Mill, ", "")]),
    ("route-into-trap", "format2/timed_overlap", &[("reverse: 22, ", "")]),
    ("trap-left-open", "format2/timed_overlap", &[("coupled: {22: [22A, 22B]}", ""), ("21 22,", "21 22A,"), ("normal: 22,", "normal: 22A 22B*,"), ("reverse: 22,", "reverse: 22A 22B,")]),
    ("early-overlap-release", "format2/timed_overlap", &[(" for 45 s", "")]),
    ("overlap-point-not-set", "format2/timed_overlap", &[("S1, normal: 21,", "S1,")]),
    ("missing-overlap", "format2/timed_overlap", &[("A1 A2, overlap: J,", "A1 A2,")]),
    ("missing-flank", "double_junction", &[("format: 1", "format: 2")]),
    ("lever-not-locked", "format3/direction_lever", &[("normal: P1 D", "normal: P1")]),
    ("direction-not-proved", "format3/direction_lever", &[]),
    ("unworked-point", "format3/light_railway", &[("worked: secured", "worked: power")]),
    ("shunt-signal-at-entry", "format3/shared_overlap", &[]),
    ("condition-on-own-point", "format3/ground_signals", &[("locked_by: J", "locked_by: J (K or P1 normal)")]),
    ("flank-open", "format3/principles", &[("P1 P2*", "P1"), ("P1N P2N", "P1N")]),
    ("flank-space", "format3/principles", &[("Y T J B A", "Y T J B")]),
    ("flank-released-early", "format3/principles", &[("control_table:", "release_tables: {P2: {1A: A occupied}}\ncontrol_table:")]),
    ("flank-bars-nothing", "format3/principles", &[("P1 P2*,", "P1, reverse: P2*,")]),
    ("point-not-detected", "format3/principles", &[("P1N P2N", "P1N")]),
    ("aspect-too-high", "format3/principles", &[("aspects: yellow}", "aspects: green}")]),
    ("unused-allow", "double_junction", &[("format: 1", "format: 1\nallow: [{rule: half-coupled-pair, reason: Old}]")]),
];

/// Rules whose fixtures are whole files, in `tests/data/files`.
const FILES: &[(&str, &str)] = &[
    ("overlap-wrong-lie", "plans/overlap-wrong-lie.yaml"),
    ("route-cut-at-shunt-signal", "trust/main-past-shunt-track.yaml"),
    (
        "rules-never-turn",
        "../../../schemes/terminus.yaml --rules plans/noturn.csp --allow half-coupled-pair --allow unusable-route --allow unreachable-track",
    ),
    ("point-not-track-locked", "trust/detector_wrong_track.yaml"),
    ("uncalled-process", "plans/passing_loop.yaml --rules plans/dead.csp"),
    ("plan-error", "planpro/faulty.ppxml"),
    ("plan-shortfall", "planpro/faulty.ppxml"),
    ("unread-input", "sheets/tracks-locked.yaml"),
    ("hidden-input", "sheets/hidden_row.xlsx.yaml"),
    ("struck-out", "sheets/struck_word.xlsx.yaml"),
    ("doubtful-input", "imports/sw_capital_reverse"),
];

#[test]
fn each_rule_on_inputs_finds_its_file() {
    for (rule, line) in FILES {
        let folder = std::path::Path::new(ROOT).join("tests/data/files");
        let run = run_in(&folder, &format!("lint {line} --deny warnings"), b"").exits(1);
        insta::assert_snapshot!(*rule, run.prints(&format!("[{rule}]")).out);
    }
}

#[test]
fn each_rule_finds_its_fixture() {
    for (rule, name, edits) in FIXTURES {
        let folder = scheme(edited(&text(&format!("schemes/{name}.yaml")), edits));
        let report = folder.run("lint s.yaml --format json").json();
        assert!(each(&report["findings"], "code").contains(rule), "{rule}: {report}");
        let has_error = each(&report["findings"], "severity").contains(&"error");
        insta::assert_snapshot!(*rule, folder.run("lint s.yaml").exits(has_error.into()).out);
    }
}

#[test]
fn each_rule_has_a_fixture_and_an_explanation() {
    let all = run("explain").exits(0).out;
    let rules: std::collections::BTreeSet<_> =
        all.lines().filter_map(|line| line.strip_prefix("## ")).collect();
    let fixtures = FIXTURES.iter().map(|fixture| fixture.0).chain(FILES.iter().map(|file| file.0));
    let principles = ["never", "possible", "no-deadlock", "flank-protection", "detection", "aspects"];
    assert_eq!(rules, fixtures.chain(principles).collect::<std::collections::BTreeSet<_>>());
    run("explain early-release").exits(0).prints("Severity: error").prints("Fix:");
    run("explain early-relese").refuses(&["did you mean `early-release`"]);
}

#[test]
fn the_shipped_schemes_have_no_error() {
    run("lint schemes/double_junction.yaml schemes/passing_loop.yaml schemes/terminus.yaml schemes/figure_of_eight.yaml").exits(0);
}

#[test]
fn a_release_is_judged_under_the_assumed_length_and_track_locking() {
    run("lint schemes/double_junction.yaml --length long")
        .exits(1)
        .prints("before the rear of a long train has left");
    scheme(junction() + "track_locking: true").run("lint s.yaml --length long").exits(0);
}

#[test]
fn a_release_past_the_end_is_on_the_route_only_within_the_overlap() {
    scheme(edited(&junction(), &[("3A: AD", "3A: AE")])).run("lint s.yaml").exits(0);
    let bare = edited(&junction(), &[("3A: AD", "3A: AE"), ("AC AD AE}", "AC AD}")]);
    scheme(bare).run("lint s.yaml").exits(1).prints("release-off-route");
}

#[test]
fn warnings_fail_only_when_denied_and_not_allowed() {
    run("schemes/terminus.yaml")
        .exits(0)
        .prints("SAFE: No train can collide or derail. (Tables: 6 warnings.)");
    run("schemes/terminus.yaml --deny warnings").exits(1).prints("SAFE");
    let allowing = |entry: &str| {
        scheme(text("schemes/terminus.yaml") + &format!("allow: [{{{entry}}}]"))
            .run("lint s.yaml --deny warnings")
    };
    allowing("rule: half-coupled-pair, reason: House style").exits(0).prints("6 allowed warnings");
    allowing("rule: half-coupled-pair, route: 3A, item: P1B, reason: House style")
        .exits(1)
        .prints("5 warnings, 1 allowed");
    allowing("rule: half-coupled-pair").refuses(&["`reason` is missing"]);
    allowing("rule: missing-clear, reason: No").refuses(&["only warnings can be allowed"]);
}

#[test]
fn routes_that_a_point_keeps_apart_need_not_list_each_other() {
    let plan = edited(&junction(), &[("normal: P101, clear", "conflicts: 3B, normal: P101, clear")]);
    scheme(plan).run("lint s.yaml --deny warnings").exits(0);
}
