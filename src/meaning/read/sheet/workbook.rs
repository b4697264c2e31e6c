//! Tells workbooks apart, and makes the checks on an archive that come before one is read.

use std::io::{Cursor, Read};

use rustc_hash::FxHashMap;

use super::contents::{Sheet, too_many_cells};
use super::{OLD_EXCEL, ods, xls, xlsx};
use crate::base::source::limits::{NODES, UNPACKED_BYTES};

const MOST_MEMBERS: usize = 2000;
const MOST_SHEETS: usize = 200;

/// An archive's members, by their names in lower case.
pub(super) struct Members(FxHashMap<String, Vec<u8>>);

impl Members {
    /// Empty if there is no such member.
    pub fn text(&self, name: &str) -> Result<&str, String> {
        let text = self.0.get(&name.to_lowercase()).map_or(Ok(""), |bytes| str::from_utf8(bytes));
        text.map(|text| text.trim_start_matches('\u{feff}')).map_err(damaged)
    }
}

pub(super) fn damaged(error: impl std::fmt::Display) -> String {
    format!("this is not a readable XLSX, XLS or ODS workbook ({error})")
}

pub(super) fn check_sheets(count: usize) -> Result<(), String> {
    if count > MOST_SHEETS {
        Err(format!("the workbook is over the limit of {MOST_SHEETS} sheets"))
    } else {
        Ok(())
    }
}

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Sheet>, String> {
    if bytes.starts_with(OLD_EXCEL) {
        return xls::read(bytes);
    }
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.len() > MOST_MEMBERS {
        return Err(format!("the archive is over the limit of {MOST_MEMBERS} members"));
    }
    // The sizes that an archive declares can lie, so each member is unpacked and measured.
    let (mut room, mut tags, mut members) = (UNPACKED_BYTES, 0, Members(FxHashMap::default()));
    for index in 0..archive.len() {
        let (mut file, mut member) = (archive.by_index(index).map_err(damaged)?, Vec::new());
        (&mut file).take(room as u64 + 1).read_to_end(&mut member).map_err(damaged)?;
        room = room
            .checked_sub(member.len())
            .ok_or(format!("the archive unpacks to over the limit of {} MB", UNPACKED_BYTES >> 20))?;
        tags += memchr::memchr_iter(b'<', &member).count();
        if tags > 2 * NODES {
            return Err(too_many_cells());
        }
        members.0.insert(String::from_utf8_lossy(file.name_raw()).replace('\\', "/").to_lowercase(), member);
    }
    match members.text("content.xml")? {
        "" => xlsx::read(bytes, &members),
        content => ods::read(content, members.text("styles.xml")?),
    }
}
