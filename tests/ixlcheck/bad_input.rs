use crate::support::*;

#[test]
#[rustfmt::skip]
fn each_kind_of_bad_scheme_is_refused_at_its_place() {
    let cases: &[(&str, (&str, &str), &[&str])] = &[
        ("double_junction", ("format: 1", "format: 4"), &["s.yaml:3:9", "newer than this ixlcheck reads"]),
        ("double_junction", ("signals:", "signels:"), &["unknown key `signels`", "did you mean `signals`"]),
        ("double_junction", ("AB AC AD AE}", "AB ACC AD AE}"), &["s.yaml:37:46", "unknown track `ACC`", "did you mean `AC`"]),
        ("double_junction", ("  2A: ", "  1A: "), &["s.yaml:36:3", "duplicate key `1A`"]),
        ("double_junction", ("  - [AC, BW1]", "  - [AC, BW1]\n  - [AA, BU]"), &["has no points or ways to join them"]),
        ("double_junction", ("toe: AB,", "toe: AA,"), &["leg of P101 is at no joint"]),
        ("double_junction", ("from: AD,     to: AE", "from: AD, to: AB"), &["signal S5 is at no joint"]),
        ("double_junction", ("from: AD,     to: AE", "from: AA, to: AB"), &["stand at one joint and face the same way"]),
        ("double_junction", ("normal: P101, clear", "normal: P101, reverse: P101, clear"), &["both normal and reverse"]),
        ("terminus", ("normal: P1A P2B,", "normal: P1A P2B, reverse: P1B,"), &["through its coupling with P1A"]),
        ("figure_of_eight", ("[A3, A1], reverse", "[A3, A1], normal"), &["the same lie sets two ways"]),
        ("double_junction", ("P103: {3B", "P103: {1A: AA, 3B"), &["route 1A takes no lock on P103"]),
        ("double_junction", ("entries: [Entry1, Entry2, Entry3]", ""), &["no entry and no start"]),
        ("double_junction", ("signal: S5,", ""), &["route `5A` has no `signal`"]),
        ("figure_of_eight", ("starts: [A1,", "starts: [A2,"), &["start A2 has no signal at either end"]),
        ("terminus", ("turnbacks: [PL1", "turnbacks: [A3"), &["turnback A3 is not a plain track"]),
        ("double_junction", ("exits: [Exit1", "exits: [AE"), &["exit AE has 2 neighbours"]),
        ("double_junction", ("3A: AD", "3A: Exit1 cleared"), &["never `cleared`"]),
        ("terminus", ("[P2A, P2B]", "[P2A, P2B, P1A]"), &["in two coupled groups"]),
        ("terminus", ("{between: [A2, D3]}", "{between: [A2, D3], normal: P3}"), &["a point of track D3"]),
        ("double_junction", ("length: short", "length: medium"), &["s.yaml:5:", "`medium`"]),
        ("double_junction", ("clear: BZ", "clear: BZ or BY"), &["cannot express the condition `or`"]),
        ("double_junction", ("lines:", "lines: [}"), &["not valid YAML"]),
        ("double_junction", ("format: 1", "format:\u{a0}1"), &["no-break space"]),
    ];
    for (name, edit, parts) in cases {
        scheme(edited(&text(&format!("schemes/{name}.yaml")), &[*edit])).run("s.yaml").refuses(parts).tells("s.yaml:");
    }
}

#[test]
fn every_error_is_reported_in_one_run() {
    let edits = [
        ("name:", "nmae:"),
        ("clear: BZ", "clear: BZZ"),
        ("signal: S8", "signal: S88"),
        ("3A: AD", "3X: AD"),
    ];
    let run =
        scheme(edited(&junction(), &edits)).run("s.yaml").refuses(&["`nmae`", "`BZZ`", "`S88`", "`3X`"]);
    assert_eq!(run.err.matches("error:").count(), 4, "{}", run.err);
}

#[test]
fn a_scheme_with_nothing_to_verify_is_never_safe() {
    let junction = junction();
    scheme(&junction[..junction.find("control_table").unwrap()])
        .run("s.yaml")
        .refuses(&["there are no routes"]);
    scheme("").run("s.yaml").refuses(&["empty"]);
    scheme([0, 159, 146, 150]).run("s.yaml").refuses(&["s.yaml:1"]);
    run("no_such.yaml").refuses(&["cannot read no_such.yaml"]);
}

#[test]
fn names_are_text_exactly_as_typed() {
    let names = [("AB", "010"), ("AC", "1E3"), ("AD", "NO"), ("AA", "Öst-2"), ("AE", "null"), ("BZ", "1.50")];
    let renamed = names
        .iter()
        .fold(text("schemes/faulty/missing_clear.yaml"), |text, (old, new)| text.replace(old, new));
    let folder = scheme(renamed);
    folder.write("printed.yaml", folder.run("import s.yaml").exits(0).out);
    for file in ["s.yaml", "printed.yaml"] {
        folder.run(file).exits(1).prints("moves from Öst-2 to 010").prints("add 1E3 to the `clear` of 3A");
    }
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let text = junction().replace("AA", "Öst");
    let (clean, windows) = (scheme(&text).run("import s.yaml").exits(0).out, text.replace('\n', "\r\n"));
    let latin = encoding_rs::WINDOWS_1252.encode(&windows).0.into_owned();
    for bytes in
        [format!("\u{feff}{windows}").into_bytes(), utf16(&format!("\u{feff}{text}")), utf16(&text), latin]
    {
        assert!(scheme(bytes).run("import s.yaml").exits(0).out.ends_with(&clean));
    }
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let hostile = [
        ("name: Double junction", r#"name: "a\e[2Jb""#),
        ("  5A: ", r#"  "5\e[31m\aA": "#),
        ("# * marks", "5A: \u{1b}[2J #"),
    ];
    for edit in hostile {
        let run = scheme(edited(&junction(), &[edit])).run("s.yaml");
        assert!(!(run.out + &run.err).contains(|c: char| c.is_control() && c != '\n'));
    }
}
