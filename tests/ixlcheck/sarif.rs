use serde_json::Value;

use crate::support::*;

#[test]
fn sarif_puts_the_hazard_and_the_finding_on_the_entry() {
    let log = run("schemes/faulty/early_release.yaml --format sarif").exits(1).json();
    let (results, rules) =
        (&log["runs"][0]["results"], each(&log["runs"][0]["tool"]["driver"]["rules"], "id"));
    assert_eq!(
        (&log["version"], each(results, "ruleId")),
        (&"2.1.0".into(), vec!["derailment", "early-release"])
    );
    let line =
        text("schemes/faulty/early_release.yaml").lines().position(|line| line.contains("16A: DR")).unwrap()
            + 1;
    for result in results.as_array().unwrap() {
        let place = &result["locations"][0]["physicalLocation"];
        assert_eq!(place["artifactLocation"]["uri"], "schemes/faulty/early_release.yaml");
        assert_eq!(place["region"]["startLine"], line);
        assert!(rules.contains(&result["ruleId"].as_str().unwrap()));
    }
}

#[test]
fn every_rule_is_described_in_full_and_has_help() {
    let log = run("schemes/double_junction.yaml --format sarif").exits(0).json();
    for rule in log["runs"][0]["tool"]["driver"]["rules"].as_array().unwrap() {
        let [short, full, help] =
            ["shortDescription", "fullDescription", "help"].map(|key| rule[key]["text"].as_str().unwrap());
        assert!(full.len() > short.len() && !help.is_empty(), "{rule}");
    }
}

fn applied(text: &str, fix: &Value) -> String {
    let offset = |region: &Value, line: &str, column: &str| {
        let [line, column] = [line, column].map(|key| region[key].as_u64().unwrap() as usize - 1);
        text.split_inclusive('\n').take(line).map(str::len).sum::<usize>() + column
    };
    let mut changes: Vec<_> = fix["artifactChanges"][0]["replacements"].as_array().unwrap().iter().collect();
    changes.sort_by_key(|change| offset(&change["deletedRegion"], "startLine", "startColumn"));
    changes.iter().rev().fold(text.to_owned(), |mut text, change| {
        let region = &change["deletedRegion"];
        let range = offset(region, "startLine", "startColumn")..offset(region, "endLine", "endColumn");
        text.replace_range(range, change["insertedContent"]["text"].as_str().unwrap());
        text
    })
}

#[test]
fn a_fix_applied_to_the_text_makes_the_scheme_safe() {
    let row = "{signal: S3,  normal: P101, clear: AB AC AD AE}";
    let slips: [Edits; 7] = [
        &[("AB AC AD AE", "AB AD AE")],
        &[("AB AC AD AE", "'AB, AD, AE'")],
        &[("AB AC AD AE", "[AB, AD, AE]")],
        &[("16A: BY", "16A: DR")],
        &[("normal: P101, clear", "reverse: P101, clear")],
        &[("reverse: P102, ", ""), (", 16A: BY", "")],
        &[(row, "\n    signal: S3  # the junction signal\n    reverse: P101\n    clear: AB AC AD AE")],
    ];
    for slip in slips {
        let faulty = edited(&junction(), slip);
        let log = scheme(&faulty).run("s.yaml --format sarif").exits(1).json();
        scheme(applied(&faulty, &log["runs"][0]["results"][0]["fixes"][0])).run("s.yaml").exits(0);
    }
}

#[test]
fn a_scheme_that_cannot_be_read_is_a_result() {
    let folder = scheme(edited(&junction(), &[("AB AC AD AE", "AB AC AD AX")]));
    let log = folder.run("s.yaml absent.yaml --format sarif").exits(2).json();
    let results = &log["runs"][0]["results"];
    assert_eq!(each(results, "ruleId"), ["bad-input", "bad-input"]);
    let place = |index: usize| &results[index]["locations"][0]["physicalLocation"];
    assert!(place(0)["region"]["startLine"].is_u64());
    assert_eq!(place(1)["artifactLocation"]["uri"], "absent.yaml");
}
