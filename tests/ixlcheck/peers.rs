//! Second opinions. These need `spin`, `gcc` and `berkeley-abc`, so they run only with `--ignored`.

use crate::support::*;

/// Each with the exit code that ixlcheck gives.
const CASES: [(&str, &str, i32); 7] = [
    ("format2/fouling", "--trains 2", 0),
    ("format2/call_on", "--trains 2 --rules overrun", 1),
    ("passing_loop", "--trains 2", 0),
    ("terminus", "--length short", 0),
    ("figure_of_eight", "", 0),
    ("faulty/early_release", "", 1),
    ("terminus", "--rules overrun", 1),
];

fn ask(name: &str, flags: &str, language: &str, script: &str) -> String {
    let folder = scheme(text(&format!("schemes/{name}.yaml")));
    let line = format!("\"$0\" export {language} s.yaml {flags} > model && {script}");
    let output = std::process::Command::new("sh")
        .args(["-c", &line, PROGRAM])
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned()
}

#[test]
#[ignore = "needs SPIN"]
fn spin_agrees_on_verdicts_and_state_counts() {
    for (name, flags, exit) in CASES {
        let own =
            run(&format!("schemes/{name}.yaml {flags} --engine search --format json")).exits(exit).json();
        let said = ask(
            name,
            flags,
            "promela",
            "spin -a model && gcc -DSAFETY -DNOREDUCE -DBFS -o pan pan.c && ./pan",
        );
        assert!(said.contains(&format!("errors: {exit}")), "{said}");
        let detail = if exit == 0 {
            format!(" {} states, stored", own["states"])
        } else {
            "assertion violated".into()
        };
        assert!(said.contains(&detail), "{said}");
    }
}

#[test]
#[ignore = "needs ABC"]
fn abc_agrees_on_verdicts() {
    for (name, flags, exit) in CASES {
        run(&format!("schemes/{name}.yaml {flags}")).exits(exit);
        let said = ask(name, flags, "aiger", "berkeley-abc -c 'read_aiger model; pdr'");
        assert!(said.contains(if exit == 0 { "Property proved" } else { "was asserted" }), "{said}");
    }
}
