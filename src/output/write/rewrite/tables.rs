//! Gives a scheme file whole tables: derived ones, or the names of sheets.

use super::editor::{Editor, Undrawn, awkward, editor_of};
use super::yaml::entry;
use crate::base::source::yaml::Value;
use crate::output::write::yaml::scalar;
use crate::railway::scheme::Scheme;

pub(super) fn derived(layout: &Scheme, derived: &Scheme) -> Result<Editor, Undrawn> {
    let mut editor = editor_of(layout)?;
    let names_a_file = |key: &str| {
        let document = editor.document()?;
        match &entry(&document.root, key)?.1 {
            node if entry(node, "file").is_some() => Some(true),
            node => Some(
                matches!(&node.value, Value::Text { text, .. } if !text.is_empty())
                    || matches!(&node.value, Value::List(items) if !items.is_empty()),
            ),
        }
    };
    if ["control_table", "release_tables"].into_iter().any(|key| names_a_file(key) == Some(true)) {
        return Err(Undrawn(
            "the scheme has its tables in a sheet, which derived ones would cut it off from".into(),
        ));
    }
    let mut write = || {
        if derived.track_locking && !layout.track_locking {
            editor.set("track_locking", "true")?;
        }
        if derived.sectional && !layout.sectional {
            editor.set("route_locking", "sectional")?;
        }
        editor.set_entries("control_table", &derived.control_rows())?;
        editor.set_entries("release_tables", &derived.release_rows())
    };
    write().ok_or_else(awkward)?;
    Ok(editor)
}

pub(super) fn named(layout: &Scheme, control: &str, release: Option<&str>) -> Result<Editor, Undrawn> {
    let mut editor = editor_of(layout)?;
    editor.set("control_table", &scalar(control)).ok_or_else(awkward)?;
    match release {
        Some(release) => editor.set("release_tables", &scalar(release)),
        None => editor.remove_entry(&[], "release_tables"),
    }
    .ok_or_else(awkward)?;
    Ok(editor)
}
