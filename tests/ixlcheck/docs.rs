//! The docs' examples are what the program really prints.

use crate::support::*;

/// The fenced blocks of a page that are in a language.
fn blocks(page: &str, language: &str) -> Vec<String> {
    let page = text(page);
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .map(String::from)
        .collect()
}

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
fn the_tutorial_goes_from_an_accident_to_a_proof() {
    let [layout, tables] = &blocks("docs/tutorial.md", "yaml")[..] else { panic!("a layout and its tables") };
    let folder = Folder::new().with("junction.yaml", format!("{layout}{tables}"));
    let printed = folder.run("junction.yaml").exits(1).out;
    assert!(blocks("docs/tutorial.md", "text")[1].lines().all(|line| printed.contains(line)), "{printed}");
    folder.write("junction.yaml", edited(&folder.read("junction.yaml"), &[("3B: J}", "3B: J cleared}")]));
    folder.run("junction.yaml --deny warnings").exits(0);
}
