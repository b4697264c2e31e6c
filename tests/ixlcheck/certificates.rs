use crate::support::*;

#[test]
fn a_certificate_is_accepted_only_whole_and_for_its_own_scheme() {
    let folder = scheme(junction()).with("other.yaml", text("schemes/faulty/missing_clear.yaml"));
    folder.run("s.yaml --rules overrun --certificate c").exits(0);
    folder.run("certify s.yaml c").exits(0).prints("ACCEPTED").prints("overrun a red signal");
    folder.run("certify other.yaml c").exits(1).prints("another scheme");
    let whole = folder.read("c");
    folder.write("c", utf16(&whole.replace('\n', "\r\n")));
    folder.run("certify s.yaml c").exits(0);
    let spoiled = [
        (&whole[..whole.len() / 2], "cut short"),
        (&whole.replacen("short", "long", 1), "altered"),
        ("", "not an ixlcheck"),
    ];
    for (text, why) in spoiled {
        folder.write("c", text);
        folder.run("certify s.yaml c").exits(1).prints("REFUSED").prints(why);
    }
}

#[test]
fn a_certificate_in_format_1_still_opens() {
    run("certify tests/data/late_release.yaml tests/data/late_release.cert").exits(0);
    run("certify schemes/figure_of_eight.yaml tests/data/figure_of_eight.cert").exits(0);
}

#[test]
fn a_saved_certificate_in_format_3_needs_no_fresh_proof() {
    run("certify tests/data/late_release.yaml tests/data/format_3.cert")
        .exits(0)
        .prints("is preserved by all");
    run("certify tests/data/late_release.yaml tests/data/late_release.cert")
        .prints("format 1")
        .prints("afresh");
}

#[test]
fn a_verdict_by_the_argument_alone_says_so_everywhere_and_has_no_certificate() {
    let folder = scheme(text("schemes/terminus.yaml"));
    let small = |rest: &str| folder.run(&format!("{rest} --max-memory 20K"));
    small("s.yaml --certificate c").exits(0).prints("argument alone").tells("too big to check");
    assert_eq!(small("s.yaml --format json").json()["checked"], false);
    assert_eq!(small("s.yaml --format sarif").json()["runs"][0]["results"][0]["ruleId"], "unchecked");
    small("fix s.yaml").exits(3);
    assert_eq!(folder.run("s.yaml --format json").json()["checked"], true);
}

#[test]
fn a_certificate_outlives_the_files_form_and_carries_a_users_rules() {
    let folder = scheme(text("schemes/terminus.yaml")).with("r.csp", text("src/railway/rules/standard.csp"));
    folder.run("s.yaml --rules r.csp --certificate c").exits(0);
    folder.write("s.yaml", folder.run("import s.yaml").out);
    std::fs::remove_file(folder.path("r.csp")).unwrap();
    folder.run("certify s.yaml c").exits(0);
}

#[test]
fn there_is_no_certificate_without_a_proof() {
    let folder = scheme(junction());
    folder.run("s.yaml --engine search --trains 1 --certificate c").exits(0).tells("there is no certificate");
    folder.run("s.yaml --length long --certificate c").exits(1).tells("there is no certificate");
    assert!(!folder.path("c").exists());
}

#[test]
fn a_certificate_has_to_cover_the_assumptions_asked_for() {
    let folder = scheme(junction());
    folder.run("s.yaml --trains 2 --points keyed --rules overrun --certificate c").exits(0);
    for flags in ["--trains 1", "--points routed", "--rules standard", "--length short"] {
        folder
            .run(&format!("certify s.yaml c {flags}"))
            .exits(0)
            .prints("at most 2 trains")
            .prints("10 of 10 routes");
    }
    for flags in ["--trains 3", "--length long", "--rules none"] {
        folder
            .run(&format!("certify s.yaml c {flags}"))
            .exits(1)
            .prints(&format!("does not cover `{flags}`"));
    }
}

/// Commit ec3f5be saved these. Its route-wise proof and its checker were both wrong about the second scheme.
#[test]
fn a_certificate_that_no_longer_fits_gives_way_to_a_fresh_check() {
    run("certify tests/data/released/stood.yaml tests/data/released/stood.cert")
        .exits(0)
        .prints("proved afresh");
    run("certify tests/data/files/trust/a1_overrun_trigger.yaml tests/data/released/overrun_trigger.cert")
        .exits(1)
        .prints("a fresh check finds the scheme unsafe");
}
