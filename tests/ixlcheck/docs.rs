//! The docs' examples are what the program really prints.

use crate::support::*;

#[test]
fn the_rule_reference_is_what_explain_prints() {
    let mend = "replace the rules in docs/lint-rules.md with the output of `ixlcheck explain`";
    assert!(text("docs/lint-rules.md").ends_with(&run("explain").out), "{mend}");
}

#[test]
fn the_readmes_counterexample_and_picture_are_real() {
    let printed = run("schemes/faulty/early_release.yaml").out;
    assert!(blocks("README.md", "text")[0].lines().all(|line| printed.contains(line)), "{printed}");
    assert_eq!(text("docs/double_junction.svg"), run("draw schemes/double_junction.yaml").out);
}

#[test]
fn the_readmes_rows_are_those_of_its_example() {
    let rows = &blocks("README.md", "yaml")[0];
    assert!(rows.lines().all(|row| junction().contains(row)), "{rows}");
}

#[test]
fn each_whole_scheme_is_safe_and_is_what_its_picture_shows() {
    let mut pictures = 0;
    for page in pages() {
        for block in blocks(&page, "yaml").into_iter().filter(|block| block.contains("\nlines:")) {
            let folder = Folder::new().with("Plan.yaml", &block);
            let drawn = folder.run("draw Plan.yaml").exits(0).out;
            if block.contains("control_table:") {
                folder.run("Plan.yaml --deny warnings").exits(0);
            }
            let words = text(&page);
            let after = words.split_once(&format!("{block}```\n\n![")).map(|(_, after)| after);
            if let Some(link) = after.and_then(|after| after.split(['(', ')']).nth(1)) {
                let picture = format!("docs/{link}");
                if std::env::var("INSTA_UPDATE").is_ok_and(|value| value == "always") {
                    std::fs::write(std::path::Path::new(ROOT).join(&picture), &drawn).unwrap();
                }
                assert_eq!(text(&picture), drawn, "{picture}");
                pictures += 1;
            }
        }
    }
    assert_eq!(pictures, std::fs::read_dir(format!("{ROOT}/docs/pictures")).unwrap().count());
}

#[test]
fn the_parts_of_schemes_are_accepted_in_a_scheme() {
    let part = |page: &str| blocks(page, "yaml").remove(0);
    scheme(text("schemes/passing_loop.yaml") + &part("docs/report.md")).run("draw s.yaml").exits(0);
    let fixed_red = edited(&junction(), &[("signals:\n", "signals:\n  S9: {from: AE, to: AD}\n")]);
    let allowed =
        scheme(fixed_red + &part("docs/lint-rules.md")).run("lint s.yaml --format json").exits(0).json();
    assert_eq!(each(&allowed["allowed"], "reason"), ["A fixed red"]);
    let short = "format: 1\nlines: [[In, AA, AB, AC, BW1]]\nentries: [In]\nsignals: {S1: {from: In, to: AA}, S3: {from: AB, to: AC}}\n";
    scheme(format!(
        "{short}control_table: {{1A: {{signal: S1, clear: AA AB}}}}\n{}",
        part("docs/braking.md").replace("  overrun", "  # overrun")
    ))
    .run("braking s.yaml")
    .exits(0);
    for tables in blocks("docs/spreadsheets.md", "yaml") {
        let errors = scheme(format!("{short}{tables}")).run("s.yaml").exits(2).err;
        let headings = errors.lines().filter(|line| line.starts_with("error") || line.starts_with("Error"));
        assert!(
            headings.clone().count() > 0 && headings.into_iter().all(|line| line.contains("cannot read")),
            "{errors}"
        );
    }
    scheme(part("docs/protocol.md")).run("protocol s.yaml").exits(0);
}

#[test]
fn each_key_has_an_example_from_a_scheme_that_is_run() {
    let bare = |text: &str| text.replace(['{', '}', ',', ' ', '\n'], "");
    let shipped = ["double_junction", "figure_of_eight", "spreadsheet/double_junction", "kelderby/kelderby"]
        .into_iter()
        .chain(["format2/call_on", "format2/fouling", "format2/sub_routes", "format2/timed_overlap"])
        .chain([
            "format3/clearance",
            "format3/ground_signals",
            "format3/light_railway",
            "format3/principles",
            "format3/shared_overlap",
        ])
        .map(|name| text(&format!("schemes/{name}.yaml")));
    let known =
        bare(&pages().iter().flat_map(|page| blocks(page, "yaml")).chain(shipped).collect::<String>());
    let page = text("docs/scheme-format.md");
    let rows = page
        .split("## Bad input")
        .next()
        .unwrap()
        .lines()
        .filter(|line| line.starts_with("| ") && line.contains('`'));
    for row in rows {
        let example = row.split('|').nth(3).and_then(|cell| cell.split('`').nth(1));
        assert!(example.is_some_and(|example| known.contains(&bare(example))), "{row}");
    }
}
