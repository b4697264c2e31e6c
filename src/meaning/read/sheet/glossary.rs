//! The usual headings of German, Chinese and Japanese tables. British ones are with the columns themselves.

use super::headings::words;
use crate::meaning::read::widths::ordinary;

/// A column's word in `columns`, and its headings, with no spaces or punctuation. A heading of two rows is run together.
///
/// "Rangierstraße" is left out on purpose: it says that the rows are shunt routes, and they would be read as main ones.
#[rustfmt::skip]
const HEADINGS: &[(&str, &[&str])] = &[
    ("route", &[
        "fahrstraße", "fahrstrasse", "zugstraße", "zugstrasse",  "bezeichnung",
        "进路号码", "进路号", "进路编号", "進路名", "進路名称", "進路番号",
    ]),
    ("signal", &[
        "startsignal", "fahrstraßestart", "fahrstrassestart",
        "信号机", "信号机名称", "始端信号机", "信号機", "信号機名称", "番号", "てこ番号",
    ]),
    ("to", &["ziel", "zielsignal", "fahrstraßeziel", "fahrstrasseziel", "终端信号机", "着点"]),
    ("points", &["weichen", "fahrwegweichen", "weichenlage", "道岔", "鎖錠", "転てつ器", "鎖錠転てつ器"]),
    ("flank", &["flankenschutzweichen", "schutzweichen", "防护道岔"]),
    ("calls", &["带动道岔"]),
    ("clear", &[
        "freimeldeabschnitte", "gleisfreimeldeabschnitte", "gleisfreimeldung",
        "轨道区段", "信号制御", "信号制御又はてっ査鎖錠",
    ]),
    ("conflicts", &[
        "ausschlüsse", "besondereausschlüsse", "fahrstraßenausschlüsse", "fahrstrassenausschlüsse", "feindlichefahrstraßen",
        "敌对信号", "敌对进路", "鎖錠信号機",
    ]),
    ("stop", &["flankenschutzsignale", "schutzsignale"]),
    ("sections", &["teilfahrstraßen", "teilfahrstrassen", "進路鎖錠"]),
    ("overlap", &["durchrutschweg", "dweg", "延续进路区段", "過走防護区間"]),
    ("approach", &["接近区段", "接近锁闭区段", "接近鎖錠", "接近鎖錠又は保留鎖錠"]),
    ("approach_time", &["解錠時素", "接近鎖錠時素"]),
    ("replacement", &["haltfall", "haltfallabschnitt"]),
    ("crossings", &["bahnübergang", "bahnübergänge", "bü", "道口", "踏切"]),
    ("aspects", &["signalbegriff", "信号机显示", "信号現示", "現示"]),
];

/// These stand under another heading, and mean nothing alone.
const LOWER_HEADINGS: &[&str] = &["名称", "显示", "列车", "调车"];

fn run_together(heading: &str) -> String {
    words(&ordinary(heading)).concat()
}

/// The word in `columns` for what a heading stands over.
pub(super) fn column_of(heading: &str) -> Option<&'static str> {
    let heading = run_together(heading);
    HEADINGS.iter().find(|(_, known)| known.contains(&heading.as_str())).map(|&(column, _)| column)
}

pub(super) fn is_lower_heading(text: &str) -> bool {
    LOWER_HEADINGS.contains(&run_together(text).as_str())
}
