use std::io::Write;

use crate::support::*;

#[test]
fn input_past_a_limit_is_refused_by_name() {
    let laughs: String =
        (1..12).map(|n| format!("a{n}: &a{n} [{}]\n", format!("*a{},", n - 1).repeat(9))).collect();
    let cases = [
        ("#".repeat(33 << 20), "over the limit of 32 MB"),
        (format!("lines: {}", "[".repeat(100_000)), "limit"),
        (format!("a0: &a0 [x]\n{laughs}"), "aliases expand to over the limit"),
        (format!("lines: [{}]", "a,".repeat(1_600_000)), "over the limit of 1,500,000 values"),
        ("<a>".repeat(100_000) + &"</a>".repeat(100_000), "limit of 64 levels"),
        (
            "<!DOCTYPE r [<!ENTITY x SYSTEM 'file:///etc/hostname'>]><railML>&x;</railML>".into(),
            "never expanded or fetched",
        ),
        (format!("{{\"track_sections\": {}", "[".repeat(100_000)), "not well-formed JSON"),
    ];
    let prefixes: String = (0..500).map(|n| format!(" xmlns:p{n}='u'")).collect();
    for (text, message) in cases.into_iter().chain([(format!("<railML{prefixes}/>"), "limit on namespace")]) {
        scheme(text).run("s.yaml").refuses(&[message]);
    }
    let tables = [
        (",".repeat(3_100_000), "3,000,000 separators"),
        ("a".repeat(300_000), "256 kB"),
        ("a,b\n".repeat(100_001), "100,000 routes"),
    ];
    for (rows, message) in tables {
        let folder = scheme(text("schemes/spreadsheet/double_junction.yaml"));
        folder.with("control_table.csv", format!("Route,Signal\n{rows}")).run("s.yaml").refuses(&[message]);
    }
    let deep = format!("P = enter -> {}STOP", "(".repeat(10_000));
    scheme(junction()).with("r.csp", deep).run("s.yaml --rules r.csp").refuses(&["nesting of 64"]);
}

#[test]
fn an_archive_that_unpacks_to_too_much_is_refused() {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file("content.xml", zip::write::SimpleFileOptions::default()).unwrap();
    (0..50).for_each(|_| archive.write_all(&vec![b' '; 1 << 20]).unwrap());
    let text = edited(&text("schemes/spreadsheet/double_junction.yaml"), &[("control_table.csv", "t.ods")]);
    scheme(text)
        .with("t.ods", archive.finish().unwrap().into_inner())
        .run("s.yaml")
        .refuses(&["unpacks to over the limit"]);
}

#[test]
fn twenty_thousand_routes_load() {
    let rows = |row: fn(usize) -> String| (0..20_000).map(row).collect::<String>();
    let (tracks, signals) =
        (rows(|n| format!("T{n}, ")), rows(|n| format!("  S{n}: {{from: T{n}, to: T{}}}\n", n + 1)));
    let routes = rows(|n| format!("  R{n}: {{signal: S{n}, clear: T{}}}\n", n + 1));
    let text = format!(
        "format: 1\nlines: [[{tracks}T20000]]\nentries: [T0]\nexits: [T20000]\nsignals:\n{signals}control_table:\n{routes}"
    );
    scheme(text).run("lint s.yaml").exits(0).prints("no findings");
}

#[test]
fn a_condition_or_trigger_that_is_too_long_names_its_limit() {
    let long = vec!["W1"; 900].join(" or ");
    for cell in [
        format!("requires: {long}, clear: "),
        format!("release: {long}, clear: "),
        format!("clear: ({long}) "),
    ] {
        let plan = edited(&text("schemes/format2/sub_routes.yaml"), &[("clear: ", &cell)]);
        scheme(plan).run("s.yaml").refuses(&["over the limit of 4 kB"]);
    }
}
