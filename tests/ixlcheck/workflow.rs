//! `diff`, `fix`, `why` and `tests`.

use calamine::{Data, Reader};

use crate::support::*;

/// The double junction with its tables in two CSV files.
fn with_sheets(control: impl AsRef<[u8]>) -> Folder {
    scheme(text("schemes/spreadsheet/double_junction.yaml"))
        .with("control_table.csv", control)
        .with("release_tables.csv", text("schemes/spreadsheet/release_tables.csv"))
}

#[test]
fn tables_in_a_shuffled_workbook_are_no_change() {
    let folder = Folder::new().with("old.yaml", corridor(1, 3));
    let named = folder.run("derive old.yaml --csv .").exits(0).out;
    let mut book = rust_xlsxwriter::Workbook::new();
    for name in ["control_table", "release_tables"] {
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .from_path(folder.path(&format!("{name}.csv")))
            .unwrap();
        let mut rows: Vec<_> = reader.records().map(Result::unwrap).collect();
        fastrand::Rng::with_seed(1).shuffle(&mut rows[1..]);
        let sheet = book.add_worksheet().set_name(name).unwrap();
        for (row, cells) in (0..).zip(&rows) {
            sheet.write_row(row, 0, cells.iter()).unwrap();
        }
    }
    book.save(folder.path("t.xlsx")).unwrap();
    let start = named.find("control_table:").unwrap();
    folder.write(
        "new.yaml",
        format!(
            "{}control_table: t.xlsx#control_table\nrelease_tables: t.xlsx#release_tables\n",
            &named[..start]
        ),
    );
    let result = folder.run("diff old.yaml new.yaml --format json").exits(0).json();
    assert_eq!((&result["changes"], &result["retest"]), (&serde_json::json!([]), &serde_json::json!([])));
}

#[test]
fn among_fifty_harmless_changes_the_dangerous_one_is_the_cause() {
    let old = corridor(2, 4);
    let mut rows = 0;
    let revise = |line: &str| {
        let is_row = line.contains("{signal:") && line.contains("clear: ");
        rows += usize::from(is_row);
        match rows {
            30 if is_row => {
                let (before, cell) = line.split_once("clear: ").unwrap();
                let (tracks, after) = cell.split_at(cell.find([',', '}']).unwrap());
                format!("{before}clear: {}{after}", tracks.rsplit_once(' ').unwrap().0)
            }
            ..=51 if is_row => {
                line.replace("clear: ", if line.contains("U2p1") { "clear: D1p1 " } else { "clear: U2p1 " })
            }
            _ => line.to_owned(),
        }
    };
    let new = old.lines().map(revise).collect::<Vec<_>>().join("\n");
    let result = Folder::new()
        .with("a.yaml", old)
        .with("b.yaml", new)
        .run("diff a.yaml b.yaml --format json")
        .exits(1)
        .json();
    let effects = each(&result["changes"], "effect");
    assert_eq!(effects.iter().filter(|&&effect| effect == "tightens").count(), 50);
    assert_eq!(
        result["causes"],
        serde_json::json!([effects.iter().position(|&effect| effect == "relaxes").unwrap()])
    );
}

#[test]
fn a_fix_changes_nothing_but_its_entry() {
    let right = junction().replace('\n', "\r\n");
    let wrong = edited(&right, &[("AB AC AD AE", "AB AC AE")]);
    let folder = scheme(&wrong);
    folder.run("fix s.yaml").exits(0).prints("+ 3A: {signal: S3, normal: P101, clear: AB AC AE AD}");
    assert_eq!(folder.read("s.yaml"), wrong);
    folder.run("fix s.yaml --write").exits(0);
    assert_eq!(folder.read("s.yaml"), right.replace("AB AC AD AE", "AB AC AE AD"));
    assert_eq!(folder.run("fix s.yaml --write").exits(0).out, "");
}

#[test]
fn a_fix_keeps_a_csv_files_code_page_and_line_ends() {
    let bytes = |cell: &str| {
        let table = text("schemes/spreadsheet/control_table.csv").replace("AB, AC, AD, AE", cell);
        let table = table.replace("19A", "Süd").replace('\n', "\r\n");
        encoding_rs::WINDOWS_1252.encode(&table).0.into_owned()
    };
    let folder = with_sheets(bytes("AB, AC, AE"));
    folder.run("fix s.yaml --write").exits(0);
    assert_eq!(std::fs::read(folder.path("control_table.csv")).unwrap(), bytes("AB, AC, AE, AD"));
    folder.run("s.yaml").exits(0);
}

#[test]
fn a_workbook_is_never_rewritten() {
    let book = std::fs::read(format!("{ROOT}/tests/data/saved/tables.xlsx")).unwrap();
    let plan = text("schemes/spreadsheet/double_junction.yaml")
        .replace("control_table.csv", "t.xlsx")
        .replace("release_tables.csv", "t.xlsx");
    let folder = scheme(plan).with("t.xlsx", &book);
    let edits = folder.run("fix s.yaml --length long --write --format json").exits(1).json();
    assert!(
        edits["edits"][0]["location"]["cell"].is_string() && edits["edits"][0]["by_hand"] == true,
        "{edits}"
    );
    assert_eq!(std::fs::read(folder.path("t.xlsx")).unwrap(), book);
}

#[test]
fn an_entry_is_vital_exactly_when_the_scheme_is_unsafe_without_it() {
    let result = run("why schemes/double_junction.yaml --format json").exits(0).json();
    let mut roles = std::collections::BTreeSet::new();
    for entry in result["entries"].as_array().unwrap().iter().filter(|entry| entry["column"] == "clear") {
        let [route, track, role] = ["route", "item", "role"].map(|field| entry[field].as_str().unwrap());
        let whole = junction();
        let row = whole.lines().find(|line| line.starts_with(&format!("  {route}:"))).unwrap();
        let without = scheme(whole.replace(row, &row.replace(&format!(" {track}"), " ")));
        without.run("s.yaml --engine search --trains 2").exits(i32::from(role == "vital"));
        roles.insert(role);
    }
    assert_eq!(Vec::from_iter(roles), ["second-line", "vital"]);
    run("why schemes/faulty/missing_clear.yaml").exits(1);
    run("why schemes/double_junction.yaml 3X").refuses(&["3X"]);
}

#[test]
fn a_routes_test_looks_at_the_signal_as_the_train_passes() {
    run("tests schemes/double_junction.yaml 3A").exits(0).prints("Then: Occupy AA. Occupy AB. S3 is red.");
}

#[test]
fn coupled_ends_mask_each_other_and_the_routes_test_keys_them() {
    let plan = edited(&text("schemes/format2/timed_overlap.yaml"), &[("21 22,", "21 22A 22B,")]);
    let sheets = scheme(plan).run("tests s.yaml 3A --format csv").exits(0);
    sheets
        .prints("masked by 3A's normal 22B")
        .prints("Key 22A reverse. It is refused, and 22A stays normal.");
}

#[test]
fn a_name_like_a_formula_stays_text_on_the_sheets() {
    let folder = scheme(junction().replace("16A", "=1+1").replace("S16", "\"=S/16\""));
    folder.run("tests s.yaml --out t.xlsx").exits(0);
    let mut book: calamine::Xlsx<_> = calamine::open_workbook(folder.path("t.xlsx")).unwrap();
    assert_eq!(
        book.sheet_names()
            .iter()
            .filter(|name| name.contains('S'))
            .filter(|name| name.contains(char::is_numeric))
            .count(),
        9
    );
    assert!(
        book.worksheets()
            .iter()
            .any(|(_, cells)| cells.used_cells().any(|cell| *cell.2 == Data::String("=1+1".into())))
    );
    assert!(book.sheet_names().iter().all(|name| book.worksheet_formula(name).unwrap().is_empty()));
    assert!(folder.run("tests s.yaml --format csv").out.contains(",'=1+1,"));
}

#[test]
fn diff_leaves_out_no_part_of_a_scheme() {
    let fouling = text("schemes/format2/fouling.yaml");
    let (speeds, radio) =
        (text("tests/data/files/trust/speeds.yaml"), text("schemes/format2/moving_block.yaml"));
    let cases = [
        (&speeds, ("AB: 300", "AB: 350"), "lengths AB in `braking`", true),
        (&radio, ("moving_block:", "moving_block:\n  follows: front"), "follows in `moving_block`", true),
        (&fouling, ("S1: {", "S1: {also: S1c, "), "S1 in `signals`", true),
        (
            &fouling,
            ("format: 2", "format: 2\nallow: [{rule: missing-flank, reason: Slow}]"),
            "added to `allow`",
            false,
        ),
    ];
    for (old, edit, said, needs_tests) in cases {
        let folder = scheme(old).with("new.yaml", edited(old, &[edit]));
        let revision = folder.run("diff s.yaml new.yaml --format json").json();
        let changes = each(&revision["changes"], "text");
        assert!(changes.len() == 1 && changes[0].contains(said), "{changes:?}");
        assert_eq!(!revision["retest"].as_array().unwrap().is_empty(), needs_tests, "{said}");
    }
}

#[test]
fn a_pair_written_once_has_one_test_and_a_row_names_its_own_post() {
    let plan = edited(
        &text("tests/data/files/trust/coupled_why.yaml"),
        &[("{G: {", "{G: {also: Gc, "), ("signal: G,", "signal: Gc,")],
    );
    let sheets = scheme(plan).run("tests s.yaml ahead --format json").exits(0).json();
    assert_eq!(each(&sheets["tests"], "item")[..2], ["", "X"]);
    assert!(!each(&sheets["masked"], "column").contains(&"normal"));
    assert!(each(&sheets["tests"], "expect")[0].contains("Gc shows proceed"));
}

#[cfg(unix)]
#[test]
fn a_fix_that_cannot_be_written_leaves_the_folder_as_it_was() {
    let faulty = text("schemes/faulty/missing_clear.yaml");
    let folder = scheme(&faulty);
    let line = format!("ulimit -f 0; exec '{PROGRAM}' fix s.yaml --write");
    let ended =
        std::process::Command::new("sh").args(["-c", &line]).current_dir(folder.path("")).output().unwrap();
    assert_eq!(ended.status.code(), Some(2));
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1);
    assert_eq!(folder.read("s.yaml"), faulty);
}

#[cfg(unix)]
#[test]
fn a_fixed_file_keeps_its_owner() {
    use std::os::unix::fs::{MetadataExt, chown};
    let folder = scheme(text("schemes/faulty/missing_clear.yaml"));
    // Only root can give the file away. For anyone else it stays their own.
    _ = chown(folder.path("s.yaml"), Some(4321), Some(4321));
    let owner = || folder.path("s.yaml").metadata().map(|file| [file.uid(), file.gid()]).unwrap();
    let before = owner();
    folder.run("fix s.yaml --write").exits(0).tells("Wrote");
    assert_eq!(owner(), before);
}
