//! What offices say by colour, and text that a workbook hides.

use std::io::{Cursor, Read, Write};
use std::path::Path;

use crate::support::*;

/// `tests/data/saved/make_marked.py` has LibreOffice save these.
const SAVED: [&str; 3] = ["marked.xlsx", "marked.xls", "marked.ods"];

fn saved(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(ROOT).join("tests/data/saved").join(name)).unwrap()
}

fn with_tables(name: &str, bytes: Vec<u8>, colours: &str) -> Folder {
    let control = format!("{{file: {name}, colours: {{{colours}}}}}");
    let edits = [("control_table.csv", control.as_str()), ("release_tables.csv", name)];
    scheme(edited(&text("schemes/spreadsheet/double_junction.yaml"), &edits)).with(name, bytes)
}

#[test]
fn coloured_and_hidden_entries_count_and_are_named() {
    for name in SAVED {
        let run = with_tables(name, saved(name), "").run("s.yaml --format json").exits(0);
        let findings = &run.json()["findings"];
        let cells: Vec<_> =
            findings.as_array().unwrap().iter().map(|found| &found["location"]["cell"]).collect();
        assert_eq!(cells, ["A1", "E4", "E5", "E6", "E7"], "{name}");
        let doubtful = "doubtful-input";
        assert_eq!(
            each(findings, "code"),
            ["unread-input", doubtful, doubtful, doubtful, "hidden-input"],
            "{name}"
        );
    }
}

#[test]
fn a_legend_takes_out_what_is_removed_and_keeps_the_rest() {
    for name in SAVED {
        let legend = |green: &str| format!("green: {green}, red: added, yellow: unchanged");
        let removed = with_tables(name, saved(name), &legend("removed")).run("s.yaml");
        removed.exits(1).prints("add AC to the `clear` of 3A");
        let added = with_tables(name, saved(name), &legend("added")).run("s.yaml").exits(0);
        assert!(!added.out.contains("doubtful-input"), "{}", added.out);
    }
}

#[test]
fn a_legend_with_an_unknown_word_is_refused() {
    for (legend, word) in [("gren: removed", "gren"), ("green: gone", "gone")] {
        with_tables(SAVED[0], saved(SAVED[0]), legend).run("s.yaml").refuses(&[word]);
    }
}

/// The workbook with its conditional format replaced.
fn with_rule(rule: &str) -> Vec<u8> {
    let mut book = zip::ZipArchive::new(Cursor::new(saved(SAVED[0]))).unwrap();
    let mut copy = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..book.len() {
        let (mut member, mut xml) = (book.by_index(index).unwrap(), String::new());
        member.read_to_string(&mut xml).unwrap();
        if let Some((before, rest)) = xml.split_once("<conditionalFormatting") {
            let after = rest.split_once("</conditionalFormatting>").unwrap().1;
            xml = before.to_owned() + &after.replace("</worksheet>", &format!("{rule}</worksheet>"));
        }
        copy.start_file(member.name().unwrap(), zip::write::SimpleFileOptions::default()).unwrap();
        copy.write_all(xml.as_bytes()).unwrap();
    }
    copy.finish().unwrap().into_inner()
}

#[test]
fn a_strike_out_in_an_x14_rule_is_reported() {
    let rule = r#"<extLst><ext uri="{78C0D931-6437-407d-A8EE-F0AAD7539E65}"
        xmlns:x14="http://schemas.microsoft.com/office/spreadsheetml/2009/9/main"><x14:conditionalFormattings>
        <x14:conditionalFormatting><x14:cfRule type="expression"><x14:dxf><font><strike/></font></x14:dxf></x14:cfRule>
        </x14:conditionalFormatting></x14:conditionalFormattings></ext></extLst>"#;
    let is_reported = |rule| {
        with_tables(SAVED[0], with_rule(rule), "").run("s.yaml").exits(0).out.contains("conditional format")
    };
    assert!(is_reported(rule) && !is_reported(""));
}
