//! The workbench's changes to a scheme, as patches.

use super::Patches;
pub(crate) use super::drawing::first_line;
use super::editor::Editor;
pub(crate) use super::editor::Undrawn;
pub(crate) use super::rename::{RenamedSheet, Renaming};
pub(crate) use super::strokes::Stroke;
use super::{drawing, tables};
use crate::output::draw::Plan;
use crate::railway::scheme::Scheme;

impl Patches {
    fn from_editor(scheme: &Scheme, editor: Editor) -> Self {
        let original = scheme.file.map_or("", |source| scheme.sources.text(source));
        Self { text: editor.replacements(original), sheets: Vec::new() }
    }

    pub fn of_stroke(scheme: &Scheme, plan: &Plan, stroke: &Stroke) -> Result<Self, Undrawn> {
        Ok(Self::from_editor(scheme, drawing::drawn(scheme, plan, stroke)?))
    }

    pub fn of_derived_tables(layout: &Scheme, derived: &Scheme) -> Result<Self, Undrawn> {
        Ok(Self::from_editor(layout, tables::derived(layout, derived)?))
    }

    pub fn of_named_tables(layout: &Scheme, control: &str, release: Option<&str>) -> Result<Self, Undrawn> {
        Ok(Self::from_editor(layout, tables::named(layout, control, release)?))
    }
}
