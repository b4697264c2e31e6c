use crate::support::*;

fn drawing(edits: Edits) -> String {
    edited(&text("tests/data/files/planpro/station.railml"), edits)
}

#[test]
fn a_layout_gets_tables_that_are_safe() {
    let folder = Folder::new().with("d.xml", drawing(&[]));
    folder.run("derive d.xml").exits(0).prints("sw1: {track: T.sw1, toe: line.1").tells("SAFE");
    folder.write("d.xml", drawing(&[("id=\"c2\" ref=\"c1\"", "id=\"c2\" ref=\"c9\"")]));
    folder.run("derive d.xml").refuses(&["refers back"]);
}

#[test]
fn a_route_is_verified_with_the_position_that_it_gives() {
    let check = |position: &str| {
        let routes = format!(
            "<routes><route id='r' entryRef='sig3' exitRef='sig5'><switchAndPosition switchRef='sw1' switchPosition='{position}'/></route></routes></infrastructure>"
        );
        Folder::new().with("d.xml", drawing(&[("</infrastructure>", &routes)])).run("d.xml")
    };
    check("left").exits(0);
    check("right").refuses(&["a position that it has not"]);
    check("straight").exits(1).prints("derails");
}

#[test]
fn an_offices_table_is_checked_against_its_drawing() {
    let check = |more: &str, table: &str| {
        let own =
            blocks("docs/imports.md", "yaml").into_iter().find(|block| block.starts_with("layout")).unwrap();
        let folder = scheme(format!(
            "format: 2\ntrack_locking: true\nroute_locking: sectional\ncontrol_table: t.csv\n{}",
            own.replace("P101", more)
        ));
        folder
            .with("station.railml", drawing(&[]))
            .with("t.csv", format!("Route,Signal,Normal,Reverse,Clear\n{table}"))
            .run("s.yaml")
    };
    check("P101, T.sw1: J, line.1: B", "1A,S1,P101,,J B\n3A,S3,,P101,J B")
        .exits(0)
        .prints("routes from virtual signals");
    check("P101, T.sw1: J, line.1: B", "1A,S1,P101,,J B\n3A,S3,P101,,J B").exits(1).prints("t.csv");
    check("P101, T.sw1: J, line.1: J", "1A,S1,P101,,J").refuses(&["gives two tracks the name `J`"]);
    check("P101, sw9: P9", "1A,S1,P101,,T.sw1").refuses(&["sw9"]);
}

#[test]
fn an_attribute_that_may_matter_is_not_dropped() {
    let derive = |edits: Edits| Folder::new().with("d.xml", drawing(edits)).run("derive d.xml");
    derive(&[("id=\"sig3\"", "id=\"sig3\" virtual=\"true\"")]).prints("`virtual` on a `signal` is not read");
    assert!(!derive(&[("id=\"sig3\"", "id=\"sig3\" virtual=\"false\"")]).out.contains("`virtual`"));
    for kind in ["axleCounting='false'", "detectionObject='obstacle'"] {
        let treadle = format!("<trainDetector id='treadle' pos='1' {kind}/></trainDetectionElements>");
        let text = drawing(&[]).replacen("</trainDetectionElements>", &treadle, 1);
        Folder::new()
            .with("d.xml", text)
            .run("derive d.xml")
            .prints("`treadle` is of a kind that bounds no section");
    }
}

#[test]
fn a_switchs_normal_position_may_be_its_branch() {
    let switch = |edits: Edits| {
        let derived = Folder::new().with("d.xml", drawing(edits)).run("derive d.xml").exits(0).out;
        let row = derived.lines().find(|line| line.starts_with("  sw1: {track")).unwrap();
        row.trim_end_matches('}')
            .split_once("normal: ")
            .unwrap()
            .1
            .split(", reverse: ")
            .map(String::from)
            .collect::<Vec<_>>()
    };
    let (mut legs, to_the_left) = (switch(&[]), ("id=\"sw1\"", "id=\"sw1\" normalPosition=\"left\""));
    legs.reverse();
    assert_eq!(switch(&[to_the_left]), legs);
    assert_eq!(switch(&[to_the_left, (" course=\"left\"", "")]), legs);
}
