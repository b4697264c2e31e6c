use crate::support::*;

#[test]
fn the_first_suspect_is_the_spoiled_entry_and_its_fix_has_been_tried() {
    let (junction, passing) = (junction(), text("schemes/passing_loop.yaml"));
    let slips = [
        (&junction, ("AB AC AD AE", "AB AD AE"), ["3A", "clear", "AC"]),
        (&junction, ("normal: P101, clear", "reverse: P101, clear"), ["3A", "reverse", "P101"]),
        (&junction, ("16A: BY", "16A: DR"), ["16A", "release", "P102"]),
        (&passing, ("clear: W1, conflicts: 6A 8A", "clear: W1, conflicts: 6A"), ["1A", "conflicts", "8A"]),
    ];
    for (text, slip, expected) in slips {
        let report = scheme(edited(text, &[slip])).run("s.yaml --format json").exits(1).json();
        let first = &report["suspects"][0];
        assert_eq!([&first["route"], &first["column"], &first["item"]], expected);
        assert_eq!(first["makes_safe"], true);
    }
}

#[test]
fn a_fix_that_leaves_another_accident_says_so() {
    let twice = edited(&junction(), &[("AB AC AD AE", "AB AD AE"), ("16A: BY", "16A: DR")]);
    scheme(twice).run("s.yaml").exits(1).prints("this only removes this accident");
}

#[test]
fn faults_in_the_layout_and_the_assumptions_are_called_that() {
    run("schemes/double_junction.yaml --length long").prints("`track_locking: true` makes the scheme safe");
    run("schemes/passing_loop.yaml --rules overrun").prints("rests on an assumption");
    let unsignalled = edited(
        &junction(),
        &[("  S1:  {from: Entry1, to: AA}\n", ""), ("  1A:  {signal: S1,  clear: AA AB}\n", "")],
    );
    scheme(unsignalled).run("s.yaml").exits(1).prints("a signal is missing");
}

#[test]
fn three_unrelated_slips_give_three_faults() {
    let slips = [
        ("clear: U1w1 U1w2 U1w3 U1p1", "clear: U1w1 U1w2 U1w3"),
        ("SD1b_1: D1e1 cleared", "SD1b_1: D1b cleared"),
        ("clear: U1line U1b", "clear: U1line"),
    ];
    let report = scheme(edited(&corridor(1, 6), &slips)).run("s.yaml --all --format json").exits(1).json();
    let faults = report["faults"].as_array().unwrap();
    let mut items: Vec<_> =
        faults.iter().map(|fault| fault["suspects"][0]["item"].as_str().unwrap()).collect();
    items.sort_unstable();
    assert_eq!(items, ["PD1e1", "U1b", "U1p1"]);
}
