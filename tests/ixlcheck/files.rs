//! Small files of the kinds that engineers have, each with what must come of it.

use std::path::Path;

use serde_json::Value;

use crate::support::*;

#[test]
fn each_file_gets_its_answer() {
    let folder = Path::new(ROOT).join("tests/data/files");
    for line in text("tests/data/files/cases.jsonl").lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let texts = |key: &str| {
            case[key].as_array().into_iter().flatten().filter_map(Value::as_str).collect::<Vec<_>>()
        };
        let run = run_in(&folder, &texts("args").join(" "), b"");
        let all = format!("{}: {}{}", case["name"], run.out, run.err);
        assert!(case["exit"].as_array().unwrap().contains(&run.exit.into()), "{all}");
        let output = unwrapped(&format!("{} {}", run.out, run.err));
        assert!(texts("says").iter().all(|said| output.contains(&unwrapped(said))), "{all}");
        assert!(texts("lacks").iter().all(|said| !output.contains(&unwrapped(said))), "{all}");
        if let Some(verdict) = case["expect"].get("verdict") {
            assert_eq!(&run.json()["verdict"], verdict, "{all}");
        }
    }
}

/// `tests/data/saved/make.py` has LibreOffice save one workbook in each format.
#[test]
fn formatting_is_read_alike_in_each_format_that_libreoffice_saves() {
    let clean = run("import schemes/double_junction.yaml").out;
    for name in ["tables.xlsx", "tables.xls", "tables.ods"] {
        let layout = edited(
            &text("schemes/spreadsheet/double_junction.yaml"),
            &[("control_table.csv", name), ("release_tables.csv", name)],
        );
        let folder = scheme(layout)
            .with(name, std::fs::read(Path::new(ROOT).join("tests/data/saved").join(name)).unwrap());
        assert!(folder.run("import s.yaml").exits(0).out.ends_with(&clean), "{name}");
        let report = folder.run("s.yaml --format json").exits(0).json();
        let mut found: Vec<_> =
            each(&report["findings"], "code").into_iter().zip(each(&report["findings"], "item")).collect();
        found.sort_unstable();
        let expected = [
            ("hidden-input", "column C of Control"),
            ("hidden-input", "row 9 of Control"),
            ("struck-out", "Control!A17"),
            ("struck-out", "Control!B17"),
            ("struck-out", "Control!E17"),
            ("struck-out", "Control!E5"),
            ("unread-input", "comment on Control!E6"),
            ("unread-input", "note 1"),
        ];
        assert_eq!(found, expected, "{name}");
    }
}
