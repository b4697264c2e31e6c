//! Every command line in `--help` and in the docs, run by a shell.
#![cfg(unix)]

use std::io::BufRead;

use crate::support::*;

/// A folder with every file that the examples name.
fn desk() -> Folder {
    let layout = junction().split("\ncontrol_table").next().unwrap().to_owned();
    let folder = Folder::new()
        .with("station.yaml", junction())
        .with("revised.yaml", edited(&junction(), &[("clear: AE}", "clear: AE, conflicts: 17A}")]))
        .with("faulty.yaml", text("schemes/faulty/early_release.yaml"))
        .with("layout.yaml", layout)
        .with("measured.yaml", text("schemes/double_junction_braking.yaml"))
        .with("halt.yaml", text("benches/peers/halt.yaml"))
        .with("infra.json", text("tests/data/fork.json"))
        .with("events.csv", run("simulate schemes/double_junction.yaml").out)
        .with("journeys.yaml", text("schemes/protocol/two_trains.yaml"))
        .with("tunnel.yaml", text("schemes/format2/moving_block.yaml"));
    for name in
        ["passing_loop", "terminus", "format2/moving_block", "protocol/two_trains", "protocol/crossing"]
    {
        let path = format!("schemes/{name}.yaml");
        std::fs::create_dir_all(folder.path(&path).parent().unwrap()).unwrap();
        folder.write(&path, text(&path));
    }
    folder
}

/// The workbench runs until it is stopped.
fn address_served(mut shell: std::process::Command, line: &str) -> String {
    let line = format!("exec {} --no-browser", line.split(" # ").next().unwrap());
    let mut server = shell.args(["-c", &line]).stdout(std::process::Stdio::piped()).spawn().unwrap();
    let mut address = String::new();
    std::io::BufReader::new(server.stdout.take().unwrap()).read_line(&mut address).unwrap();
    server.kill().unwrap();
    server.wait().unwrap();
    assert!(address.starts_with("http://127.0.0.1:"), "{line}");
    address
}

/// Runs the lines that call the program, and gives what they print.
#[track_caller]
fn obey(folder: &Folder, lines: &str) -> String {
    let home = std::path::Path::new(PROGRAM).parent().unwrap();
    let path = format!("{}:{}", home.display(), std::env::var("PATH").unwrap());
    let obeyed = lines.lines().map(str::trim).filter(|line| line.starts_with("ixlcheck ")).map(|line| {
        let comment = line.split_once(" # ").map_or("", |(_, comment)| comment);
        let exit = comment.split_once("exits ").map_or(0, |(_, code)| code.parse().unwrap());
        let mut shell = std::process::Command::new("sh");
        shell.current_dir(folder.path("")).env("PATH", &path);
        if line.starts_with("ixlcheck open ") {
            return address_served(shell, line);
        }
        let done = shell.args(["-c", line]).output().unwrap();
        assert_eq!(done.status.code(), Some(exit), "{line}\n{}", String::from_utf8_lossy(&done.stderr));
        String::from_utf8_lossy(&done.stdout).into_owned()
    });
    obeyed.collect()
}

#[test]
fn each_command_has_examples_in_its_help_and_they_run() {
    let help = run("--help").out;
    let listed = help.split("Commands:\n").nth(1).unwrap().split("\n\n").next().unwrap().lines();
    let commands =
        listed.filter(|line| !line.starts_with("   ")).map(|line| line.split_whitespace().next().unwrap());
    for command in commands.filter(|&command| command != "help") {
        let help = run(&format!("{command} --help")).out;
        let examples = help.split_once("\nExample").unwrap_or_else(|| panic!("{command} has no example")).1;
        assert!(examples.contains("\n  ixlcheck "), "{examples}");
        obey(&desk(), examples);
    }
}

#[test]
fn the_commands_of_the_manual_run() {
    for page in pages().iter().filter(|page| !page.contains("tutorial")) {
        obey(&desk(), &blocks(page, "sh").concat());
    }
}

#[test]
fn the_tutorial_goes_from_an_accident_to_a_record() {
    const PAGE: &str = "docs/tutorial.md";
    let [layout, tables] = &blocks(PAGE, "yaml")[..] else { panic!("a layout and its tables") };
    let (commands, shown) = (blocks(PAGE, "sh"), blocks(PAGE, "text"));
    let folder = Folder::new().with("junction.yaml", layout);
    obey(&folder, "ixlcheck draw junction.yaml -o junction.svg");
    folder.write("junction.yaml", format!("{layout}{tables}"));
    let mut printed = obey(&folder, "ixlcheck junction.yaml # exits 1");
    folder.write("junction.yaml", edited(&folder.read("junction.yaml"), &[("3B: J}", "3B: J cleared}")]));
    let revision = [("clear: J M}", "clear: J}"), ("{signal: S5}", "{signal: S5, conflicts: 7A}")];
    folder.write("revised.yaml", edited(&folder.read("junction.yaml"), &revision));
    printed += &obey(&folder, &(commands.concat() + "ixlcheck derive junction.yaml --overlap"));
    // The first block is the sketch.
    for line in shown[1..].iter().flat_map(|block| block.lines()) {
        assert!(printed.contains(line), "{line}\n{printed}");
    }
    folder.run("tests revised.yaml 3A").prints("Occupy M. Request 3A. It is refused, and S3 stays red.");
    assert!(folder.read("revised.yaml").contains("conflicts: 7A"));
}
