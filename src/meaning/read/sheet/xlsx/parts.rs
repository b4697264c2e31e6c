//! The XML parts of an XLSX file, read as a stream.

use quick_xml::events::{BytesStart, Event};

use crate::meaning::read::sheet::workbook::{Members, damaged};

pub(super) enum Part<'a> {
    Open(&'a str, &'a BytesStart<'a>),
    Text(&'a str),
    Close(&'a str),
}

/// A sheet may be too big to hold as a tree.
pub(super) fn walk(xml: &str, mut visit: impl FnMut(Part)) -> Result<(), String> {
    let mut reader = quick_xml::Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    loop {
        match reader.read_event().map_err(damaged)? {
            Event::Start(tag) => visit(Part::Open(tag.local_name().as_ref(), &tag)),
            Event::End(tag) => visit(Part::Close(tag.local_name().as_ref())),
            Event::Text(text) => visit(Part::Text(&text)),
            Event::CData(text) => visit(Part::Text(&text)),
            Event::GeneralRef(name) => {
                visit(Part::Text(&quick_xml::escape::unescape(&format!("&{};", &*name)).map_err(damaged)?))
            }
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

pub(super) fn value(tag: &BytesStart, name: &str) -> Option<String> {
    let found =
        tag.attributes().with_checks(false).flatten().find(|own| own.key.local_name().as_ref() == name)?;
    Some(quick_xml::escape::unescape(&found.value).ok()?.into_owned())
}

pub(super) fn number(tag: &BytesStart, name: &str) -> Option<u32> {
    value(tag, name)?.trim().parse().ok()
}

pub(super) fn is_true(value: &str) -> bool {
    !matches!(value, "0" | "false")
}

/// The parts that a part refers to: each one's id, kind and name.
pub(super) fn relations(members: &Members, part: &str) -> Result<Vec<[String; 3]>, String> {
    let (folder, file) = part.rsplit_once('/').unwrap_or(("", part));
    let mut relations = Vec::new();
    walk(members.text(format!("{folder}/_rels/{file}.rels").trim_start_matches('/'))?, |part| {
        let Part::Open("Relationship", tag) = part else { return };
        let [id, kind, target] = ["Id", "Type", "Target"].map(|name| value(tag, name).unwrap_or_default());
        let mut path: Vec<&str> =
            if target.starts_with('/') { Vec::new() } else { folder.split_terminator('/').collect() };
        for step in target.split('/').filter(|step| !matches!(*step, "" | ".")) {
            if step == ".." { _ = path.pop() } else { path.push(step) }
        }
        relations.push([id, kind.rsplit('/').next().unwrap_or("").to_owned(), path.join("/")]);
    })?;
    Ok(relations)
}
