//! Areas under moving block.

use crate::support::*;

fn line(edits: Edits) -> Folder {
    scheme(edited(&blocks("docs/moving-block.md", "yaml")[0], edits))
}

#[test]
fn a_safe_area_says_what_trains_can_do_there_and_what_is_not_covered() {
    for engine in ["auto", "search"] {
        let result = line(&[]).run(&format!("s.yaml --format json --engine {engine}")).exits(0).json();
        assert_eq!(result["moving_block"], serde_json::json!({"unpassed": [], "shared": true}));
    }
    let no_way_out = line(&[("  5A: {signal: S5, clear: B}\n", "")]).run("s.yaml --format json").json();
    assert_eq!(no_way_out["moving_block"]["unpassed"], serde_json::json!(["S5"]));
    line(&[]).run("s.yaml").prints("Unfitted trains, a second centre and deadlock are not modelled");
}

#[test]
fn each_wrong_key_is_told_blamed_and_mended() {
    let cases = [
        (
            "  tracks: M1 M2\n",
            "  tracks: M1 M2\n  follows: front\n",
            "into-train",
            "where train 1's rear still stands",
            "`follows: rear`",
        ),
        (
            "approach: M1}",
            "approach: M1, forget: takeover}",
            "into-train",
            "RBC1 extends train 2's authority into M2",
            "`forget: rear` for S5",
        ),
        (", approach: M1}", "}", "withdrawn", "S5 is put back to red", "`approach: M1` for S5"),
        ("{announce", "{routes: [], announce", "past-signal", "past S5 at red", "`routes: 5A` for S5"),
    ];
    for (old, new, cause, told, fix) in cases {
        let folder = line(&[(old, new)]);
        let result = folder.run("s.yaml --format json").exits(1).json();
        assert_eq!(
            (&result["hazard"]["kind"], &result["hazard"]["cause"]),
            (&"authority".into(), &cause.into())
        );
        assert_eq!(result["suspects"][0]["column"], "moving_block");
        folder.run("s.yaml").prints(told).prints(fix).prints("Tried: this makes the scheme safe");
        folder.run("fix s.yaml --write").exits(0);
        folder.run("s.yaml").exits(0);
    }
}

#[test]
fn a_bad_area_is_refused_at_its_place() {
    let cases = [
        ("tracks: M1 M2", "tracks: M1 M9", "M9"),
        ("tracks: M1 M2", "tracks: M1", "signal"),
        ("tracks: M1 M2", "tracks: M1 M2\n  cells: 10", "9"),
        ("tracks: M1 M2", "tracks: M1 M2\n  margin: -1", "margin"),
        ("announce: M1", "announce: A", "announce"),
        ("S5: {announce", "S3: {announce", "way in"),
        ("exits: [East]", "exits: [East]\nturnbacks: [M2]", "turnback"),
        ("format: 3", "format: 1", "format"),
    ];
    for (old, new, named) in cases {
        line(&[(old, new)]).run("s.yaml").refuses(&["s.yaml:", named]);
    }
}

#[test]
fn no_command_ignores_an_area() {
    for command in [
        "simulate s.yaml",
        "derive s.yaml",
        "tests s.yaml",
        "capacity s.yaml",
        "monitor s.yaml -",
        "monitor s.yaml - --filter",
    ] {
        line(&[]).run(command).refuses(&["moving"]);
    }
    for flags in ["--rules overrun", "--certificate c", "--log l"] {
        line(&[]).run(&format!("s.yaml {flags}")).refuses(&["moving"]);
    }
}
