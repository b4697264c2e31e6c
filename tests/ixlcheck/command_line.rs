use std::process::{Command, Stdio};

use crate::support::*;

#[test]
fn several_schemes_get_a_line_each_and_the_gravest_exit() {
    let (safe, faulty) = ("schemes/passing_loop.yaml", "schemes/faulty/wrong_point.yaml");
    let both = run(&format!("check {safe} {faulty}")).exits(1).out;
    assert!(
        matches!(both.lines().collect::<Vec<_>>()[..], [a, b] if a.contains(": SAFE") && b.contains(": UNSAFE")),
        "{both}"
    );
    assert_eq!(run(&format!("{safe} {faulty} --format json")).out.lines().count(), 2);
    run(&format!("{faulty} missing.yaml {safe}")).exits(2).prints("passing_loop.yaml: SAFE");
    run(&format!("{safe} {faulty} --engine prove")).exits(3);
    run(&format!("schemes/double_junction.yaml {faulty} --engine search --max-memory 8M"))
        .exits(1)
        .prints("UNDECIDED");
}

#[test]
fn bad_flags_exit_2() {
    for flags in [
        "--trains 0",
        "--length medium",
        "--max-memory lots",
        "--timeout=-1",
        "--threads 0",
        "--rules nowhere",
    ] {
        assert_eq!(run(&format!("schemes/terminus.yaml {flags}")).exits(2).out, "");
    }
}

#[test]
fn help_has_examples_and_completions_know_the_commands() {
    run("--help").exits(0).prints("Examples:");
    for shell in ["bash", "zsh", "fish"] {
        run(&format!("completions {shell}")).exits(0).prints("certify");
    }
}

#[test]
fn an_output_never_replaces_an_input() {
    let folder = scheme(junction()).with("r.csp", text("schemes/overrun_two_tracks.csp"));
    for flags in ["--report s.yaml", "--certificate ./s.yaml", "--rules r.csp --log r.csp"] {
        folder.run(&format!("s.yaml {flags}")).refuses(&["it is an input of this run"]);
    }
    folder.run("s.yaml --report nowhere/r.html").refuses(&["its folder does not exist"]);
    assert_eq!(folder.read("s.yaml"), junction());
}

#[test]
fn a_closed_pipe_is_no_error() {
    for line in
        ["simulate schemes/terminus.yaml --events 1000000000", "schemes/terminus.yaml", "completions bash"]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = Command::new(PROGRAM);
        let output = command
            .current_dir(ROOT)
            .args(line.split(' '))
            .stdout(writer)
            .stderr(Stdio::piped())
            .output()
            .unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()), "{line}");
    }
}
