//! What the fuzz targets share.

use std::io::{self, Cursor, Read};
use std::path::Path;
use std::time::Duration;

use ixlcheck::{Assume, Files, Options, Scheme};

/// Files in memory, by name. The empty path is their folder.
pub struct Memory<'a>(pub &'a [(&'a str, &'a [u8])]);

impl Files for Memory<'_> {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        let (_, bytes) =
            self.0.iter().find(|(name, _)| path.ends_with(name)).ok_or(io::ErrorKind::NotFound)?;
        Ok(Box::new(Cursor::new(bytes.to_vec())))
    }

    fn is_folder(&self, path: &Path) -> bool {
        path.as_os_str().is_empty()
    }
}

pub fn shown(text: String) {
    assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{text:?}");
}

pub fn junction() -> Scheme {
    Scheme::from_text("s.yaml", include_str!("../../schemes/double_junction.yaml")).unwrap()
}

pub fn load(path: &str, files: &[(&str, &[u8])]) -> Option<Scheme> {
    Scheme::load(Path::new(path), &Memory(files)).map_err(|error| shown(error.render(false))).ok()
}

/// Whatever was accepted has to get through the rest of the program.
pub fn exercise(scheme: &Scheme, assume: Assume) {
    let mut options = Options::default();
    (options.assume, options.max_memory, options.timeout) =
        (assume, Some(2 << 20), Some(Duration::from_millis(20)));
    shown(scheme.notes(false) + &scheme.to_yaml());
    shown(ixlcheck::braking(scheme).map_or_else(|error| error.render(false), |braking| braking.text(false)));
    if let Ok(report) = ixlcheck::check(scheme, &options) {
        shown(report.text(false) + &report.json() + &report.lint().text(false));
        assert!(!report.json().contains(r#""limit":"internal""#));
        assert!(report.html().contains("<svg"));
    }
}
