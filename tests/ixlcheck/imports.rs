use crate::support::*;

const JSON: &str = include_str!("../data/fork.json");
const XML: &str = include_str!("../data/fork.xml");
const SLIP: &str = include_str!("../data/slip.json");

fn file(text: &str, edits: Edits) -> Folder {
    Folder::new().with("infra", edited(text, edits))
}

fn swtbahn(edits: Edits) -> Folder {
    let table = edited(&text("tests/data/swtbahn/interlocking_table.yml"), edits);
    Folder::new()
        .with("config.bahn", text("tests/data/swtbahn/config.bahn"))
        .with("interlocking_table.yml", table)
}

#[test]
fn an_import_and_its_printed_scheme_get_the_same_verdict() {
    let wrong_way = (
        r#""d.left"], "switches_directions": {"sw": "A_B1"}"#,
        r#""d.left"], "switches_directions": {"sw": "A_B2"}"#,
    );
    let cases = [
        (file(JSON, &[]), "infra", 0),
        (file(JSON, &[wrong_way]), "infra", 1),
        (file(SLIP, &[]), "infra", 0),
        (file(XML, &[]), "infra", 0),
        (file(XML, &[(r#"<hasTvdSection ref="R"/>"#, "")]), "infra", 1),
        (swtbahn(&[]), ".", 0),
        (swtbahn(&[("{id: j}, {id: l}", "{id: j}")]), ".", 1),
    ];
    for (folder, path, exit) in cases {
        folder.write("printed.yaml", folder.run(&format!("import {path}")).exits(0).out);
        for path in [path, "printed.yaml"] {
            folder
                .run(&format!(
                    "{path} {}",
                    if folder.path("config.bahn").exists() { "--length short" } else { "" }
                ))
                .exits(exit);
        }
    }
}

#[test]
fn each_format_maps_to_the_expected_scheme_and_says_what_it_derived() {
    for path in ["fork.json", "slip.json", "fork.xml", "swtbahn"] {
        let run = run(&format!("import tests/data/{path}"))
            .exits(0)
            .tells("note: read")
            .tells("derived")
            .tells("left out");
        insta::assert_snapshot!(path, run.out);
    }
}

#[test]
fn a_single_slip_has_three_ways_and_a_crossing_two() {
    let routes = SLIP.find(",\n \"routes\"").unwrap();
    for (kind, ways) in [("single_slip_switch", 3), ("crossing", 2)] {
        let layout = SLIP[..routes].replace("double_slip_switch", kind) + "}";
        assert_eq!(file(&layout, &[]).run("import infra").exits(0).out.matches("between:").count(), ways);
    }
}

#[test]
fn prefixes_letter_case_and_encoding_do_not_matter_in_railml() {
    let clean = file(XML, &[]).run("import infra").out;
    let prefixed = XML
        .replace("</", "\u{1}")
        .replace('<', "<r:")
        .replace('\u{1}', "</r:")
        .replace("<r:?", "<?")
        .replace("xmlns=", "xmlns:r=");
    for bytes in [
        prefixed.into_bytes(),
        XML.replace("railML", "railml").into_bytes(),
        utf16(&format!("\u{feff}{}", XML.replace("UTF-8", "UTF-16"))),
    ] {
        assert_eq!(Folder::new().with("infra", bytes).run("import infra").exits(0).out, clean);
    }
}

#[test]
fn a_file_with_no_routes_is_never_safe_but_its_layout_can_be_derived() {
    let folder = file(&(JSON[..JSON.find(",\n \"routes\"").unwrap()].to_owned() + "}"), &[]);
    folder.run("infra").refuses(&["has no routes"]);
    folder.write("layout.yaml", folder.run("import infra").exits(0).out);
    folder.run("derive layout.yaml").exits(0).prints("signal: s.trunk");
    file("<railML version='3.1'><timetable/></railML>", &[]).run("infra").refuses(&["railML timetable"]);
    file("<railml version='2.4'><infrastructure/></railml>", &[]).run("infra").refuses(&["railML 2"]);
}

#[test]
#[rustfmt::skip]
fn the_faults_that_users_meet_are_refused_at_their_place() {
    let cases: &[(&str, Edits, &str)] = &[
        (JSON, &[(r#"["d.left"]"#, r#"["d.lfet"]"#)], "unknown detector `d.lfet`"),
        (JSON, &[(r#"["d.left"]"#, r#"["d.right"]"#)], "release detector `d.right` is off the route `to-left`"),
        (JSON, &[(r#"{"sw": "A_B2"}"#, r#"{"sv": "A_B2"}"#)], "unknown switch `sv`"),
        (JSON, &[(r#"{"sw": "A_B2"}"#, r#"{"sw": "A_B3"}"#)], "unknown position `A_B3`"),
        (JSON, &[(r#""d.left"}, "entry_point_direction": "STOP_TO_START""#, r#""d.left"}, "entry_point_direction": "START_TO_STOP""#)], "where no signal faces that way"),
        (JSON, &[(r#""signals": ["#, r#""signals": [{"id": "s.2", "track": "trunk", "position": 500, "direction": "START_TO_STOP"},"#)], "have no detector between them"),
        (JSON, &[(r#"{"track": "right", "endpoint": "BEGIN"}"#, r#"{"track": "left", "endpoint": "END"}"#)], "loops back onto the same switch"),
        (SLIP, &[("double_slip_switch", "crossing"), (r#""d.b1", "track": "b1""#, r#""d.b1", "track": "b2""#)], "has no detectors around it"),
        (XML, &[(r#"<hasReleaseGroup ref="g.j"/>"#, r#"<hasReleaseGroup ref="g.k"/>"#)], "unknown release group `g.k`"),
        (XML, &[(r#"id="g.j"><hasTvdSection ref="J"/>"#, r#"id="g.j"><hasTvdSection ref="R"/>"#)], "is off the route"),
        (XML, &[(r#"<refersToSwitch ref="sw.il"/>"#, r#"<refersToSwitch ref="sv"/>"#)], "unknown switch `sv`"),
        (XML, &[(r#"inPosition="right""#, r#"inPosition="up""#)], "unknown position `up`"),
        (XML, &[(r#"<routeEntry><refersTo ref="s.left"/>"#, r#"<routeEntry><refersTo ref="d.right"/>"#)], "where no signal faces that way"),
    ];
    for (text, edits, message) in cases {
        file(text, edits).run("infra").refuses(&[message, "─[ infra:"]);
    }
    swtbahn(&[("position: reverse", "position: left")]).run(".").refuses(&["unknown position `left`", "interlocking_table.yml:"]);
}

#[test]
fn a_route_that_sets_off_into_its_own_buffer_stop_is_refused() {
    let turned = (
        r#""bs.trunk"}, "entry_point_direction": "START_TO_STOP""#,
        r#""bs.trunk"}, "entry_point_direction": "STOP_TO_START""#,
    );
    file(JSON, &[turned]).run("infra").refuses(&["points into its own buffer stop"]);
}
