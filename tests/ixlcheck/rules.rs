use crate::support::*;

fn with_rules(rules: &str, flags: &str) -> Run {
    scheme(junction()).with("r.csp", rules).run(&format!("s.yaml --rules r.csp {flags}"))
}

#[test]
fn a_users_own_rules_work_as_the_built_in_ones_do() {
    let reworded = "Driver = enter -> Go
        Go = not atSignal & (move -> Go |~| turn -> Go)
          [] atSignal & (turn -> Go [] nextSignal.green -> move -> Go [] nextSignal.red -> stay -> Go)";
    assert_eq!(with_rules(reworded, "--engine search --trains 2 --format json").json()["states"], 86_528);
    with_rules(reworded, "--engine prove").exits(0);
}

#[test]
fn the_junctions_overlaps_cover_an_overrun_of_one_track_but_not_of_two() {
    run("schemes/double_junction.yaml --rules overrun").exits(0);
    run("schemes/double_junction.yaml --rules schemes/overrun_two_tracks.csp").exits(1).prints("at red");
}

#[test]
fn a_scheme_may_name_its_rules_file() {
    let own = edited(&junction(), &[("points: routed}", "points: routed, rules: r.csp}")]);
    let folder = scheme(own).with("r.csp", "P = enter -> Q\nQ = move -> Q");
    folder.run("s.yaml").exits(1).prints("drivers who follow r.csp");
    folder.run("s.yaml --rules standard").exits(0);
}

#[test]
fn bad_rules_are_refused_at_their_place() {
    let cases = [
        ("P = enter -> Q\nQ = R [] move -> Q\nR = Q", "r.csp:2:1", "unguarded recursion"),
        ("P = enter -> mvoe -> P", "r.csp:1:14", "did you mean `move`"),
        ("P = enter -> Q", "r.csp:1:14", "unknown process `Q`"),
        ("P = enter -> atSignl & STOP", "r.csp:1:14", "did you mean `atSignal`"),
        ("P = enter -> if atSignal then STOP", "r.csp:1:", "`else`"),
        ("P = move -> P", "r.csp:1:1", "never offers `enter`"),
    ];
    for (rules, place, message) in cases {
        with_rules(rules, "").refuses(&[place, message]);
    }
}
