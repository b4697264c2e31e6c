//! Runs the program, from the project's root or in a scratch folder.

use std::path::{Path, PathBuf};

use serde_json::Value;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const PROGRAM: &str = env!("CARGO_BIN_EXE_ixlcheck");

#[derive(Debug)]
pub struct Run {
    pub exit: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.exit, code, "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(unwrapped(&self.out).contains(text), "no `{text}` in:\n{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn tells(self, text: &str) -> Self {
        assert!(self.err.contains(text), "no `{text}` in:\n{}", self.err);
        self
    }

    /// Bad input: exit 2, no result, and a message with each of these parts.
    #[track_caller]
    pub fn refuses(self, parts: &[&str]) -> Self {
        assert_eq!(self.out, "");
        parts.iter().fold(self.exits(2), |run, part| run.tells(part))
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        assert_eq!(self.out.lines().count(), 1, "{}{}", self.out, self.err);
        serde_json::from_str(&self.out).unwrap()
    }
}

pub fn unwrapped(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub fn run_in(folder: &Path, line: &str, input: &[u8]) -> Run {
    // What is between double quotes is one argument.
    let words = line.split('"').zip([false, true].into_iter().cycle());
    let words =
        words.flat_map(|(part, quoted)| if quoted { vec![part] } else { part.split_whitespace().collect() });
    let output = assert_cmd::Command::new(PROGRAM)
        .current_dir(folder)
        .args(words)
        .write_stdin(input)
        .output()
        .unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Run { exit: output.status.code().unwrap_or(-1), out, err }
}

pub fn run(line: &str) -> Run {
    run_in(Path::new(ROOT), line, b"")
}

/// A file of the project.
pub fn text(path: &str) -> String {
    std::fs::read_to_string(Path::new(ROOT).join(path)).unwrap()
}

/// The fenced blocks of a page that are in a language.
pub fn blocks(page: &str, language: &str) -> Vec<String> {
    let page = text(page);
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .map(String::from)
        .collect()
}

/// The README and the manual.
pub fn pages() -> Vec<String> {
    let files = std::fs::read_dir(Path::new(ROOT).join("docs")).unwrap();
    let names = files.map(|file| format!("docs/{}", file.unwrap().file_name().to_string_lossy()));
    names.filter(|name| name.ends_with(".md")).chain(["README.md".into()]).collect()
}

pub fn junction() -> String {
    text("schemes/double_junction.yaml")
}

/// Pairs of old and new text.
pub type Edits<'a> = &'a [(&'a str, &'a str)];

/// Each edit has to find its text.
#[track_caller]
pub fn edited(text: &str, edits: Edits) -> String {
    edits.iter().fold(text.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "no `{old}` to edit");
        text.replacen(old, new, 1)
    })
}

pub fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// One field of each object in a list.
pub fn each<'a>(list: &'a Value, field: &str) -> Vec<&'a str> {
    list.as_array().unwrap().iter().map(|item| item[field].as_str().unwrap_or("")).collect()
}

pub struct Folder(tempfile::TempDir);

/// A scratch folder that holds `s.yaml`.
pub fn scheme(text: impl AsRef<[u8]>) -> Folder {
    Folder::new().with("s.yaml", text)
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(self, name: &str, bytes: impl AsRef<[u8]>) -> Self {
        self.write(name, bytes);
        self
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn run(&self, line: &str) -> Run {
        self.pipe(line, b"")
    }

    pub fn pipe(&self, line: &str, input: impl AsRef<[u8]>) -> Run {
        run_in(self.0.path(), line, input.as_ref())
    }
}

#[path = "../../benches/corridor/layout.rs"]
mod layout;

/// A generated corridor with derived tables.
pub fn corridor(stations: usize, platforms: usize) -> String {
    scheme(layout::corridor(stations, platforms)).run("derive s.yaml").exits(0).out
}
