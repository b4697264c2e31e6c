use crate::support::*;

fn layout(name: &str) -> String {
    let text = text(&format!("schemes/{name}.yaml"));
    text[..text.find("control_table").unwrap()].to_owned()
}

#[test]
fn overlaps_and_flank_protection_are_added_on_request() {
    let folder = scheme(layout("double_junction"));
    folder.run("derive s.yaml").exits(0).prints("S3_1: {signal: S3, to: S5, normal: P101, clear: AB AC AD}");
    folder
        .run("derive s.yaml --overlap")
        .prints("sections: AB AC AD, overlap: AE, overlap_release: AD occupied for 60 s");
    folder.run("derive s.yaml --flank").prints("track_locking: true").prints("normal: P101 P103*");
}

#[test]
fn routes_into_an_entry_that_is_no_exit_are_left_out_and_listed() {
    let one_way = edited(&layout("passing_loop"), &[("exits: [West, East]", "exits: [East]")]);
    let run = scheme(one_way).run("derive s.yaml").exits(0).tells("left out: the route from S6");
    assert!(!run.out.contains("signal: S6"));
}

#[test]
fn routes_that_part_at_a_point_and_cross_later_conflict() {
    let crossing = "
format: 1
lines: [[In, A, J, N, X, South], [J, S, X, North]]
entries: [In]
exits: [North, South]
points: {P: {track: J, toe: A, normal: N, reverse: S}}
ways: {X: [{between: [N, South]}, {between: [S, North]}]}
signals: {S1: {from: In, to: A}, S3: {from: A, to: J}}";
    scheme(crossing).run("derive s.yaml").exits(0).prints("conflicts: S3_2").prints("conflicts: S3_1");
}

#[test]
fn tables_that_are_not_safe_are_not_printed() {
    let run = scheme(layout("passing_loop")).run("derive s.yaml --rules none").exits(1).tells("not printed");
    assert_eq!(run.out, "");
}

#[test]
fn csv_tables_read_back_and_hold_no_formula() {
    let folder = scheme(layout("terminus").replace("A1", "\"=A1\"").replace("S8", "\"@S8\""));
    folder.write("inline.yaml", folder.run("derive s.yaml").exits(0).out);
    folder.write("sheets.yaml", folder.run("derive s.yaml --csv tables").exits(0).out);
    let csv = folder.read("tables/control_table.csv");
    assert!(
        csv.contains("'=A1") && !csv.split([',', '\n']).any(|cell| cell.starts_with(['=', '@'])),
        "{csv}"
    );
    assert_eq!(folder.run("import sheets.yaml").exits(0).out, folder.run("import inline.yaml").out);
}
