//! A program that is written against the workbench of release 0.4. It has to keep working as it stands.

use std::io::{Cursor, ErrorKind, Read};
use std::path::Path;

use ixlcheck::{Files, Options, Reply, Workbench};
use serde_json::{Value, json};

/// One file, or none.
struct Memory(Option<Vec<u8>>);

impl Files for Memory {
    fn open(&self, _: &Path) -> std::io::Result<Box<dyn Read>> {
        Ok(Box::new(Cursor::new(self.0.clone().ok_or(ErrorKind::NotFound)?)))
    }
}

#[test]
fn a_scheme_is_drawn_checked_and_worked_with_no_disk() {
    let (path, options, mut files) = (Path::new("s.yaml"), Options::default(), Memory(None));
    let stage =
        |workbench: &Workbench| serde_json::from_str::<Value>(&workbench.view()).unwrap()["stage"].clone();
    let mut workbench = Workbench::open(path, &files, &options, None);
    assert_eq!(stage(&workbench), "new");
    for request in [
        json!({"ask": "draw", "stroke": {"tool": "line"}}),
        json!({"ask": "draw", "stroke": {"tool": "signal", "track": "T1", "right": true}}),
        json!({"ask": "derive"}),
    ] {
        assert!(!workbench.needs_a_check());
        let reply: Reply = workbench.answer(&request.to_string(), &files, &options).unwrap();
        files = Memory(Some(reply.files()[0].1.to_vec()));
        workbench = Workbench::open(path, &files, &options, Some(&workbench));
    }
    let workbench = workbench.checked(&options);
    assert_eq!(stage(&workbench), "checked");
    let request = json!({"ask": "panel", "run": [["enter", "T1"]], "action": ["drive", "T1"]}).to_string();
    assert!(workbench.answer(&request, &files, &options).unwrap().json().contains("is at red"));
    assert_eq!(stage(&Workbench::open(path, &Memory(None), &options, Some(&workbench))), "broken");
    assert!(Workbench::page().contains("Panel"));
}
