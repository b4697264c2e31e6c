use serde_json::json;

use crate::support::*;

fn with_column(heading: &str, key: &str) -> Folder {
    let control = text("schemes/spreadsheet/control_table.csv");
    let control = edited(&control, &[("Clear", &format!("Clear,{heading}")), ("-,BZ", "-,BZ,CH1")]);
    scheme(edited(&text("schemes/spreadsheet/double_junction.yaml"), &[("control_table.csv", key)]))
        .with("control_table.csv", control)
        .with("release_tables.csv", text("schemes/spreadsheet/release_tables.csv"))
}

#[test]
fn an_unread_column_is_named_in_every_form_of_the_verdict() {
    let folder = with_column("Crank handle", "control_table.csv");
    let first_line = folder.run("s.yaml --report r.html").exits(0).out.lines().next().unwrap().to_owned();
    assert_eq!(
        first_line,
        "SAFE: No train can collide or derail. Not read: `Crank handle`. (Tables: 1 warning.)"
    );
    assert!(folder.read("r.html").contains("Not read: <code>Crank handle</code>"));
    let location = json!({"file": "control_table.csv", "line": 1, "column": 6, "cell": "F1"});
    let unread = json!([{"what": "Crank handle", "acknowledged": false, "location": location}]);
    let coverage =
        json!({"read": ["normal", "reverse", "clear", "release"], "derived": [], "unread": unread});
    assert_eq!(folder.run("s.yaml --format json").json()["coverage"], coverage);
    assert_eq!(
        folder.run("s.yaml --format sarif").json()["runs"][0]["properties"]["coverage"][0]["unread"],
        unread
    );
}

#[test]
fn an_unread_column_fails_the_gate_until_it_is_acknowledged() {
    with_column("Key", "control_table.csv").run("s.yaml --deny warnings --allow unread-input=Other").exits(1);
    let allowed = "control_table.csv\nallow: [{rule: unread-input, item: Key, reason: Checked apart}]";
    for (key, flag) in [
        ("control_table.csv", "--allow unread-input=key"),
        ("{file: control_table.csv, ignore: Key}", ""),
        (allowed, ""),
    ] {
        let report = with_column("Key", key)
            .run(&format!("s.yaml --deny warnings --format json {flag}"))
            .exits(0)
            .json();
        assert_eq!(report["coverage"]["unread"][0]["acknowledged"], true);
        assert!(report["text"].as_str().unwrap().contains("Not read: `Key`"));
    }
    run("schemes/terminus.yaml --allow missing-clear").refuses(&["only warnings can be allowed"]);
}

#[test]
fn an_import_says_what_it_derived() {
    let report = run("tests/data/fork.json --format json").exits(0).json();
    assert_eq!(
        report["coverage"],
        json!({"read": ["normal", "reverse", "release", "sections"], "derived": ["clear", "conflicts"], "unread": []})
    );
    run("tests/data/fork.json").prints("derail. Derived, and so not checked: clear and conflicts. (Tables");
}
