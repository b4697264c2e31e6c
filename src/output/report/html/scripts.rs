//! The page's scripts as ES modules within the page itself, so that it needs neither a server nor a bundler.

use serde_json::{Map, Value, json};

pub(in crate::output::report) struct Module {
    /// What other modules import it as.
    pub name: &'static str,
    pub source: &'static str,
}

/// The modules in the `scripts` folder beside the file that uses this.
macro_rules! modules {
    ($family:literal: $($file:literal),* $(,)?) => {
        &[$(Module { name: concat!($family, "/", $file), source: include_str!(concat!("scripts/", $file)) }),*]
    };
}
pub(in crate::output::report) use modules;

const PAGE: &[Module] = modules!("page":
    "address.js", "desk.js", "dom.js", "hits.js", "inspector.js", "key.js", "panes.js", "picture.js", "player.js",
    "report.js", "scene.js", "search.js", "view.js",
);

fn data_address(source: &str) -> String {
    let mut address = "data:text/javascript;charset=utf-8,".to_owned();
    for c in source.chars() {
        if "%#?<\"\\\n\r\t".contains(c) {
            address += &format!("%{:02X}", c as u8);
        } else {
            address.push(c);
        }
    }
    address
}

/// An import map of the page's modules and any more, and a script that runs one.
pub(in crate::output::report) fn elements(more: &[Module], entry: &str) -> String {
    let imports: Map<String, Value> = PAGE
        .iter()
        .chain(more)
        .map(|module| (module.name.to_owned(), data_address(module.source).into()))
        .collect();
    format!(
        "<script type=\"importmap\">{}</script>\n<script type=\"module\">import \"{entry}\";</script>",
        json!({"imports": imports})
    )
}

pub(super) fn of_a_report() -> String {
    elements(&[], "page/report.js")
}
