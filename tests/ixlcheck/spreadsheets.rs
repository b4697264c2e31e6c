use std::io::Write;

use crate::support::*;

const CONTROL: &str = include_str!("../../schemes/spreadsheet/control_table.csv");
const RELEASE: &str = include_str!("../../schemes/spreadsheet/release_tables.csv");

/// The double junction with these tables, and `edits` made to the scheme file.
fn tables(control: impl AsRef<[u8]>, release: impl AsRef<[u8]>, edits: Edits) -> Folder {
    let text = edited(&text("schemes/spreadsheet/double_junction.yaml"), edits);
    scheme(text).with("control_table.csv", control).with("release_tables.csv", release)
}

#[track_caller]
fn reads_as_the_double_junction(folder: &Folder) -> Run {
    let printed = folder.run("import s.yaml").exits(0);
    let clean = run("import schemes/double_junction.yaml").out;
    assert_eq!(printed.out[printed.out.find("format: 1").unwrap()..], clean);
    printed
}

pub fn cells(csv: &str) -> Vec<Vec<String>> {
    let reader = csv::ReaderBuilder::new().has_headers(false).from_reader(csv.as_bytes());
    reader.into_records().map(|row| row.unwrap().iter().map(String::from).collect()).collect()
}

fn joined(csv: &str, separator: &str) -> String {
    cells(csv).iter().map(|row| row.join(separator) + "\r\n").collect()
}

#[test]
fn control_tables_are_read_as_people_save_them() {
    let reversed: String = cells(CONTROL)
        .iter()
        .map(|row| row.iter().rev().map(|cell| format!("{cell};")).collect::<String>() + "\n")
        .collect();
    let variants = [
        CONTROL.into(),
        format!("\u{feff}{}", joined(CONTROL, ";")).into_bytes(),
        utf16(&format!("\u{feff}{}", joined(CONTROL, "\t"))),
        encoding_rs::WINDOWS_1252
            .encode(&format!("Verschlußplan für\n\n{}", CONTROL.replace(", ", ",\u{a0}")))
            .0
            .into_owned(),
        reversed.into_bytes(),
        CONTROL
            .replace(
                "Route,Signal,Normal,Reverse,Clear",
                "ROUTE NO.,Entry signal,Points normal,Points reverse,Track circuits clear",
            )
            .into(),
        CONTROL.replace(",-", ",N/A").replace("AB, AC", "ab\nAc").replace("S16", " s16 ").into(),
        format!("{}\n,,,,\nNote: * marks flank protection.", CONTROL.replace("\n5A", "\n\n5A")).into(),
    ];
    for control in variants {
        reads_as_the_double_junction(&tables(control, RELEASE, &[]));
    }
}

#[test]
fn one_points_column_may_carry_the_lies() {
    let control = "Route;Signal;Points;Clear\n1A;S1;;AA AB\n2A;S2;;BZ\n3A;S3;P101(N);AB AC AD AE\n\
        3B;S3;P101R P102R* P103 (R), P104r;AB AC BW1 BW2 CM CL\n4A;S4;P101*N P102N P103N P104N;BV BW2 BW1 BX BY BZ\n\
        5A;S5;;AE\n8A;S8;;BU BV\n16A;S16;P102R;DR BX BY BZ\n17A;S17;;CL\n19A;S19;;DP DR";
    reads_as_the_double_junction(&tables(control, RELEASE, &[]));
    tables(control.replace("P101(N)", "P101"), RELEASE, &[])
        .run("s.yaml")
        .refuses(&["cell C4", "needs a lie"]);
}

#[test]
fn release_tables_may_be_rows() {
    let rows = "Point,Route,Released by\nP101,3A,AD\n,3B,BW1\n,4A,BX occupied\nP102,3B,CM\nP102,4A,BY\nP102,16A,BY\n\
        P103,3B,CM\nP103,4A,BX\nP104,3B,CM\np104,4a,bx";
    reads_as_the_double_junction(&tables(CONTROL, rows, &[]));
}

#[test]
fn other_headings_are_mapped_or_named_as_ignored() {
    let control = CONTROL.replace("Reverse,Clear", "Reverse,Frei,Remarks").replace("BZ\n", "BZ,checked\n");
    let mapping = ("control_table.csv", "{file: control_table.csv, columns: {clear: Frei}}");
    reads_as_the_double_junction(&tables(&control, RELEASE, &[mapping]))
        .tells("column `Remarks` is not read");
    tables(&control, RELEASE, &[]).run("s.yaml").exits(1).prints("column `Frei` is not read");
}

#[test]
fn what_cannot_be_read_is_refused_at_its_cell() {
    let cases: [(Edits, _, _); 5] = [
        (&[("-,BZ", "-,BZ or BY")], "cell E3", "condition `or`"),
        (&[("-,BZ", "-,BZ for 30s")], "cell E3", "no timers"),
        (&[("Clear", "Clear,Timer"), ("-,BZ", "-,BZ,30")], "cell F3", "holds a timer"),
        (&[("S5", "S55")], "cell B9", "did you mean `S5`"),
        (&[("\"BU, BV\"", "BU, BV")], "cell F10", "column with no heading"),
    ];
    for (edits, cell, message) in cases {
        tables(edited(CONTROL, edits), RELEASE, &[]).run("s.yaml").refuses(&[
            "control_table.csv",
            cell,
            message,
        ]);
    }
}

/// Two sheets under a title, with merged cells, and numbers where text can be taken for one.
fn workbook(control: &str) -> Vec<u8> {
    workbook_with(control, RELEASE)
}

fn workbook_with(control: &str, release: &str) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    for (name, csv) in [("Control", control), ("Release", release)] {
        let (sheet, plain) = (book.add_worksheet().set_name(name).unwrap(), rust_xlsxwriter::Format::new());
        sheet.merge_range(0, 0, 0, 4, "Double junction, as signed", &plain).unwrap();
        if name == "Control" {
            sheet.merge_range(6, 0, 7, 0, "", &plain).unwrap().merge_range(6, 1, 7, 1, "", &plain).unwrap();
        }
        for (row, cells) in (2..).zip(cells(csv)) {
            for (column, cell) in (0..).zip(cells).filter(|(_, cell)| !cell.is_empty()) {
                match cell.parse::<f64>() {
                    Ok(number) => sheet.write(row, column, number).unwrap(),
                    Err(_) => sheet.write(row, column, cell).unwrap(),
                };
            }
        }
    }
    book.save_to_buffer().unwrap()
}

const IN_A_BOOK: [(&str, &str); 2] =
    [("control_table.csv", "{file: t.xlsx, sheet: Control}"), ("release_tables.csv", "t.xlsx#Release")];

#[test]
fn a_release_entry_that_a_workbook_lacks_is_given_as_a_new_row() {
    let release = "Point,Route,Release\nP101,3A,AD\nP101,3B,BW1\nP101,4A,BX\nP102,3B,CM\nP102,4A,BY\n\
                   P103,3B,CM\nP103,4A,BX\nP104,3B,CM\nP104,4A,BX\n";
    let book = workbook_with(&CONTROL.replace("16A,S16,-,P102", "16A,S16,-,-"), release);
    tables("", "", &IN_A_BOOK).with("t.xlsx", book).run("fix s.yaml").prints("with a new row `P102 | 16A | ");
}

#[test]
fn a_workbook_is_read_and_blame_gives_its_sheet_and_cell() {
    reads_as_the_double_junction(&tables("", "", &IN_A_BOOK).with("t.xlsx", workbook(CONTROL)));
    let slip = workbook(&CONTROL.replace("AB, AC, AD", "AB, AD"));
    tables("", "", &IN_A_BOOK)
        .with("t.xlsx", slip)
        .run("s.yaml")
        .exits(1)
        .prints("t.xlsx, sheet Control, cell E6");
    let unnamed = [("control_table.csv", "t.xlsx"), ("release_tables.csv", "t.xlsx")];
    reads_as_the_double_junction(&tables("", "", &unnamed).with("t.xlsx", workbook(CONTROL)));
}

#[test]
fn a_name_that_became_a_number_is_found_again() {
    let folder = tables("", "", &IN_A_BOOK)
        .with("t.xlsx", workbook(&CONTROL.replace("-,AE", "-,10").replace("AE", "010")));
    folder.write("s.yaml", folder.read("s.yaml").replace("AE", "010"));
    folder.run("import s.yaml").exits(0).prints("5A: {signal: S5, clear: \"010\"}");
}

#[test]
fn an_ods_file_is_read_with_its_repeats() {
    let cell = |text: &String| format!("<t:table-cell><x:p>{text}</x:p></t:table-cell>");
    let row = |row: &Vec<String>| {
        let cells = row.iter().map(cell).collect::<String>();
        let cells =
            cells.replace(&cell(&"-".into()).repeat(2), "<t:table-cell t:number-columns-repeated='2'/>");
        format!("<t:table-row>{cells}<t:table-cell t:number-columns-repeated='16000'/></t:table-row>")
    };
    let rows: String = cells(CONTROL).iter().map(row).collect();
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file("content.xml", zip::write::SimpleFileOptions::default()).unwrap();
    let empty = "<t:table-row t:number-rows-repeated='1048000'><t:table-cell/></t:table-row>";
    write!(
        archive,
        "<spreadsheet xmlns:t='t' xmlns:x='x'><t:table t:name='A'>{rows}{empty}</t:table></spreadsheet>"
    )
    .unwrap();
    let folder = tables("", RELEASE, &[("control_table.csv", "t.ods")]);
    reads_as_the_double_junction(&folder.with("t.ods", archive.finish().unwrap().into_inner()));
}
