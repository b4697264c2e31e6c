//! What a sheet or an import seems to say, and what it is read as.

use crate::support::*;

const PLAN: &str = "format: 1
lines: [[In, AA, AB, AC, AD, MainOut], [AC, BA, BranchOut]]
entries: [In]
exits: [MainOut, BranchOut]
points: {101: {track: AC, toe: AB, normal: AD, reverse: BA}}
signals: {S1: {from: In, to: AA}, S3: {from: AA, to: AB}}
control_table: t.csv
";

fn sheet(csv: &str) -> Run {
    scheme(PLAN).with("t.csv", csv).run("import s.yaml")
}

#[test]
#[rustfmt::skip]
fn a_heading_means_what_all_its_words_say() {
    let cases = [
        ("Route,Signal,Points set,Points locked\n3A,S3,101N,", "3A: {signal: S3}", "`Points set`"),
        ("Route,Signal,Points detected\n3A,S3,101N", "3A: {signal: S3}", "`Points detected`"),
        ("Route,Signal,Tracks clear,Tracks\n3A,S3,AB,AC", "clear: AB}", "`Tracks`"),
        ("Route,Signal,Tracks occupied\n3A,S3,AA", "3A: {signal: S3}", "`Tracks occupied`"),
        ("Route,Signal,Routes locked\n3A,S3,3A", "3A: {signal: S3}", "`Routes locked`"),
        (",,Points,,Approach locking\nRoute,Signal,Normal,Reverse,Tracks\n3A,S3,101,,AA", "normal: \"101\"}", "`Approach locking Tracks`"),
        ("Route,Signal,Route released by,\n,,Tracks occupied,Tracks clear\n3A,S3,AD,AC", "3A: {signal: S3}", "`Route released by Tracks clear`"),
        ("Route,Signal,Approach locking,\n,,AA,AB\n3A,S3,X,X", "3A: {signal: S3}", "`Approach locking AB`"),
        ("Route,Signal,Clear\n3A,S3,AB AC*", "clear: AB AC}", "`*` refers to a note"),
        ("Route,Signal,Clear\n3A,S3,AB\n\nAC is out of use", "clear: AB}", "`AC is out of use` is taken for a note"),
    ];
    for (csv, row, warning) in cases {
        sheet(csv).exits(0).prints(row).tells(warning).tells("warning");
    }
}

#[test]
#[rustfmt::skip]
fn shorthand_is_read_where_it_is_plain() {
    let cases = [
        ("Route,Signal,Points,Clear\n3A,S3,101R,AB to BA", "clear: AB AC BA}"),
        ("Route,Signal,Points,Clear\n3A,S3,101R,AB..AD", "clear: AB AC AD}"),
        ("Route,Signal,Points,,Tracks clear,,Conflicts\n,,101,,AB,AC,3B\n3A,S3,R*,,✓,0,x\n3B,S3", "reverse: 101*, clear: AB, conflicts: 3B}"),
        (",,Points,,\nRoute,Signal,Normal,Reverse,Tracks clear\n3A,S3,101,,AB", "clear: AB}"),
        ("Route,,,Route released by\nNo.,From,To,Track clear\n3A,S3,MainOut,AC", "to: MainOut, release: AC cleared}"),
        ("Route,Signal,Clear\n3A(1),S3,AB\n3A(2),do.,〃", "\"3A(2)\": {signal: S3, clear: AB}"),
    ];
    for (csv, row) in cases {
        assert!(!sheet(csv).exits(0).prints(row).err.contains("warning"), "{csv}");
    }
}

#[test]
#[rustfmt::skip]
fn shorthand_is_refused_where_it_is_not() {
    let cases = [
        ("Route,Signal,Clear\n3A,S3,AD-BA", "does not lie along"),
        ("Route,Signal,Clear\n3A,S3,AB AC n/a", "unknown track `n/a`"),
        ("Route,Signal,Clear\n3A,S3,AB\n1A,,AA", "does not start at S3"),
        ("Route,Signal,Clear\n3A,S3,\n3B,S3,ditto", "unknown track `ditto`"),
        ("Route,Signal,Normal\n3A,S3,(101)", "unknown point `(101)`"),
        ("Route,Signal,AB,AC\n3A,S3,X,O", "expected `X` or nothing"),
        ("Route,Signal,AB,AC,AB\n3A,S3,,X,X", "two columns are headed"),
        ("Route,Signal,Clear\n3A,S3,#REF!", "holds an error value"),
    ];
    for (csv, message) in cases {
        sheet(csv).refuses(&[message, "t.csv:"]);
    }
}

#[test]
fn a_workbook_has_no_way_round_the_gate() {
    use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet};
    let with = |change: &dyn Fn(&mut Worksheet), more: &str| {
        let mut book = Workbook::new();
        let rows = [["Route", "Signal", "Clear"], ["1A", "S1", "AA"], ["3A", "S3", "AB"]];
        change(book.add_worksheet().set_name("Down").unwrap().write_row_matrix(0, 0, rows).unwrap());
        book.add_worksheet().write(0, 0, more).unwrap();
        scheme(PLAN).with("t.csv", book.save_to_buffer().unwrap()).run("import s.yaml")
    };
    let struck = Format::new().set_font_strikethrough();
    with(&|sheet| _ = sheet.write_with_format(2, 0, "3A", &struck), "").refuses(&["route is struck out"]);
    with(&|sheet| _ = sheet.write_with_format(2, 1, "S3", &struck), "").refuses(&["has no `signal`"]);
    with(&|sheet| _ = sheet.write_with_format(0, 2, "Clear", &struck), "")
        .prints("3A: {signal: S3}")
        .tells("(struck out)");
    with(&|_| {}, "AB is disconnected").tells("sheet `Sheet2` of t.csv names parts of this railway");
    let (date, as_date) =
        (ExcelDateTime::from_ymd(2026, 3, 1).unwrap(), Format::new().set_num_format("d-mmm"));
    let refused = with(&|sheet| _ = sheet.write_with_format(2, 2, &date, &as_date), "")
        .refuses(&["into a date", "cell C3"]);
    assert!(!refused.err.contains('#'), "{}", refused.err);
}

#[test]
fn railjson_with_bad_fields_has_each_named_at_its_place() {
    let edits =
        [(r#""direction": "START_TO_STOP""#, r#""direction": null"#), (r#"["d.left"]"#, r#""d.left""#)];
    let folder = Folder::new().with("infra", edited(&text("tests/data/fork.json"), &edits));
    folder.run("infra").refuses(&[
        "this signal has no `direction`",
        "expected a list, with an entry for each release detector",
    ]);
}

#[test]
#[rustfmt::skip]
fn railml_that_disagrees_with_itself_is_refused() {
    let cases: [(Edits, _); 4] = [
        (&[(r#"<hasTvdSection ref="J"/><branchLeft"#, r#"<hasTvdSection ref="T"/><branchLeft"#)], "names section T, but lies in J"),
        (&[(r#"<branchLeft ref="trc_l"/>"#, r#"<branchLeft ref="trc_r"/>"#)], "that branch leads onto `left`"),
        (&[(r#"function="exit""#, r#"function="repeater""#)], "stops no train"),
        (&[("<routeEntry>", r#"<routeEntry><refersTo ref="s1"/>"#)], "more than one `refersTo`"),
    ];
    for (edits, message) in cases {
        Folder::new().with("infra", edited(&text("tests/data/files/imports/rm_base.xml"), edits)).run("infra").refuses(&[message]);
    }
}

#[test]
fn a_swtbahn_layout_may_be_written_in_chains() {
    let chained = [
        ("trunk.up -- p.stem", "st--trunk.up--p.stem"),
        ("    st -- trunk.up\n", ""),
        ("p.side -- right.down", "p.side -- right.down -> right.up"),
    ];
    let printed = |edits: Edits| {
        let folder =
            Folder::new().with("config.bahn", edited(&text("tests/data/swtbahn/config.bahn"), edits));
        let run = folder
            .with("interlocking_table.yml", text("tests/data/swtbahn/interlocking_table.yml"))
            .run("import .");
        (run.out.split_once("format: 1").map(|parts| parts.1.to_owned()), run.err)
    };
    assert_eq!(printed(&chained).0.unwrap(), printed(&[]).0.unwrap());
    assert!(printed(&[("main l", "main l closed")]).1.contains("unknown segment `closed`"));
}

#[test]
fn scissors_need_only_the_tracks_that_the_railway_has() {
    let tables = "track_locking: true
control_table:
  A: {signal: SA, normal: K1 K2 K3 K4, clear: U}
  B: {signal: SB, normal: K1 K2 K3 K4, clear: D}
  AB: {signal: SA, reverse: K1 K4, clear: U D, conflicts: BA}
  BA: {signal: SB, reverse: K2 K3, clear: U D, conflicts: AB}
";
    let plan = text("tests/data/files/plans/scissors.yaml");
    scheme(plan.clone() + tables).run("s.yaml").exits(0).tells("virtual track V.K4").prints("4 of 4 routes");
    scheme(plan.clone() + &tables.replace("K2 K3, clear: U D", "K2 K3, clear: D")).run("s.yaml").exits(1);
    let uncoupled = edited(&plan, &[("coupled: [[K1, K4], [K2, K3]]\n", "")]);
    scheme(&uncoupled).run("import s.yaml").refuses(&["not clear which legs join"]);
    scheme(edited(&uncoupled, &[("K2, reverse: D", "K2, reverse: K4")]))
        .run("import s.yaml")
        .prints("[D, V.K4, U]");
}
