//! `protocol`.

use crate::support::*;

const TWO: &str = "format: 1\nroutes: {R: A B}\ntrains: {Up: R, Down: R}\n";

fn result(file: &str, flags: &str, exit: i32) -> serde_json::Value {
    scheme(file).run(&format!("protocol s.yaml --format json {flags}")).exits(exit).json()
}

#[test]
fn two_trains_are_safe_but_may_never_finish() {
    let found = result(TWO, "", 0);
    assert_eq!((&found["states"], &found["transitions"]), (&1958.into(), &4212.into()));
    assert_eq!(each(&found["findings"], "code"), ["may-never-finish"]);
    result(TWO, "--deny warnings", 1);
}

#[test]
fn each_variant_and_fault_has_its_hazard() {
    let twice = "format: 1\nroutes: {R: A}\ntrains: {Up: R R, Down: R}\n";
    let uneven = "format: 1\nroutes: {Long: A B, Short: B}\ntrains: {Up: Long, Down: Short}\n";
    let cases = [
        (TWO, "--variant printed", "deadlock", 12),
        (TWO, "--variant drop-write", "deadlock", 19),
        (TWO, "--variant clear-offers", "deadlock", 22),
        (&twice.replace("Down: R", "Down: R R"), "--variant stale-offers", "deadlock", 31),
        (TWO, "--variant no-lanes --only deadlock", "deadlock", 12),
        (TWO, "--variant one-stage", "deadlock", 12),
        (TWO, "--variant drop-slot", "deadlock", 22),
        (TWO, "--variant unlock-deniers --only saf1", "saf1", 26),
        (uneven, "--variant no-jump", "starvation", 2),
        (TWO, "--lose 1", "deadlock", 12),
        (twice, "--duplicate 1 --only saf1", "saf1", 23),
    ];
    for (file, flags, kind, steps) in cases {
        let found = result(file, flags, 1);
        assert_eq!((&found["hazard"]["kind"], &found["steps"]), (&kind.into(), &steps.into()), "{flags}");
    }
}

#[test]
fn a_deadlock_says_who_waits_and_what_mends_it() {
    run("protocol schemes/protocol/crossing.yaml")
        .exits(1)
        .prints("fewer than these 44 steps")
        .prints("Up waits for E1, which Down keeps")
        .prints("`Down: [[2A, 4B], 8A]`. Tried: this makes it safe.");
}

#[test]
fn chances_are_exact_and_runs_repeat() {
    let chance = result(TWO, "--lane-probability 4", 0)["probability"].as_f64().unwrap();
    assert!((chance - 157.0 / 192.0).abs() < 1e-12);
    let runs = result(TWO, "--simulate 20000 --seed 1", 0);
    assert_eq!((&runs["runs"]["finished"], &runs["messages"]), (&20_000.into(), &17.61205.into()));
}

#[test]
fn past_a_limit_the_advice_is_to_simulate() {
    let crowd = scheme(TWO.replace("Down: R", "Down: R, Pilot: R, Goods: R"));
    crowd.run("protocol s.yaml --max-memory 20M").exits(3).prints("--simulate");
}

#[test]
fn names_stay_text_on_the_page() {
    let folder = scheme(TWO.replace("Up", "\"<script>\""));
    folder.run("protocol s.yaml --lose 1 --report p.html").exits(1);
    let page = folder.read("p.html");
    assert!(
        page.contains("Message sequence chart") && page.contains("script&#62;") && !page.contains("<script>")
    );
}

#[test]
fn bad_files_and_mixed_flags_are_refused() {
    for (old, new, named) in
        [("Down: R", "Down: Rx", "Rx"), ("Down", "Up", "Up"), ("format: 1", "format: 1\nheld: no", "held")]
    {
        scheme(edited(TWO, &[(old, new)])).run("protocol s.yaml").refuses(&["s.yaml:", named]);
    }
    for flags in [
        "--simulate 1 --lose 1",
        "--simulate 0",
        "--lane-probability 3 --variant no-jump",
        "--simulate 1 --delay 3 1",
    ] {
        scheme(TWO).run(&format!("protocol s.yaml {flags}")).refuses(&[]);
    }
}
