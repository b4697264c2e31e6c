//! Reads a log's lines as records: CSV with any separator and column order, or JSON Lines.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use serde_json::value::RawValue;

use crate::base::source::{CODE_PAGES, did_you_mean, list, quoted};
use crate::meaning::read::sheet::{SEPARATORS, Words, declared_separator};
use crate::railway::scheme::{AspectOrder, Class, Lie, PointId, Rank, Scheme, SignalId, TrackId};

/// Lines that may come before the headings.
const MOST_TITLES: usize = 20;
const COLUMNS: [&[&str]; 4] = [
    &["time", "timestamp", "seconds"],
    &["kind", "type"],
    &["name", "id", "element"],
    &["state", "value", "status"],
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Indication {
    Track(TrackId, bool),
    Signal(SignalId, bool),
    Detected(PointId, Option<Lie>),
    Commanded(PointId, Lie),
}

/// What more a signal's record says than proceed or stop.
#[derive(Clone, Copy, Default)]
pub(crate) struct Meaning {
    pub class: Class,
    /// The main aspect, if it is known. Beside a shunt or call-on aspect it is red.
    pub aspect: Option<Rank>,
}

/// What a line of a log says.
#[derive(Clone, Copy)]
pub(crate) enum Record {
    Change(Indication, Meaning),
    /// A signal is told to clear, and whether for a move on sight.
    CommandProceed(SignalId, Class),
}

/// Time, kind, name and state.
pub(crate) type Fields<'a> = [Cow<'a, str>; 4];

#[derive(Clone, Copy)]
enum Form {
    Json,
    Delimited { separator: u8, columns: [usize; 4], width: usize },
}

/// Finds out what form the log has from its first lines, then splits each line.
#[derive(Default)]
pub(crate) struct RecordSplitter {
    form: Option<Form>,
    /// Lines before any record: titles if headings follow, and bad records if not.
    pub titles: Vec<(u64, String)>,
    pub ignored_columns: Vec<String>,
}

fn cells(line: &str, separator: u8) -> Vec<Cow<'_, str>> {
    if memchr::memchr(b'"', line.as_bytes()).is_none() {
        // Cells are a few bytes long, where a plain scan beats starting a search for each.
        let (mut cells, mut start) = (Vec::with_capacity(8), 0);
        for bytes in line.as_bytes().split(|&byte| byte == separator) {
            let cell = &line[start..start + bytes.len()];
            let is_bare = [bytes.first(), bytes.last()].into_iter().flatten().all(u8::is_ascii_graphic);
            cells.push(Cow::Borrowed(if is_bare { cell } else { cell.trim() }));
            start += bytes.len() + 1;
        }
        return cells;
    }
    let line = crate::meaning::read::sheet::without_spaces_before_quotes(line, separator);
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(separator)
        .buffer_capacity(256)
        .from_reader(line.as_bytes());
    reader
        .records()
        .flatten()
        .take(1)
        .flat_map(|record| record.iter().map(|cell| cell.trim().to_owned().into()).collect::<Vec<_>>())
        .collect()
}

fn column(heading: &str) -> Option<usize> {
    let word = heading.trim().split([' ', '(', '[', '_']).next().unwrap_or("");
    COLUMNS.iter().position(|names| names.iter().any(|name| name.eq_ignore_ascii_case(word)))
}

#[derive(serde::Deserialize)]
struct JsonRecord<'a> {
    #[serde(borrow, alias = "Time", alias = "TIME", alias = "timestamp")]
    time: &'a RawValue,
    #[serde(borrow, alias = "Kind", alias = "KIND")]
    kind: &'a RawValue,
    #[serde(borrow, alias = "Name", alias = "NAME")]
    name: &'a RawValue,
    #[serde(borrow, alias = "State", alias = "STATE")]
    state: &'a RawValue,
}

fn json(line: &str) -> Result<Fields<'_>, String> {
    let object: JsonRecord = serde_json::from_str(line).map_err(|error| {
        let why = error.to_string();
        format!(
            "this is not a record with time, kind, name and state: {}",
            why.split(" at line ").next().unwrap_or("")
        )
    })?;
    Ok([object.time, object.kind, object.name, object.state].map(|raw| match raw.get() {
        text if text.contains('\\') => serde_json::from_str::<String>(text).map_or(text.into(), Cow::Owned),
        text => text.trim_matches('"').trim().into(),
    }))
}

impl RecordSplitter {
    /// None for a line that holds no record. An error comes with its line.
    pub fn split<'a>(&mut self, line: &'a str, number: u64) -> Result<Option<Fields<'a>>, (u64, String)> {
        let line = line.trim_start_matches('\u{feff}');
        // A comment needs its space, since a spreadsheet's `#N/A` starts a broken record.
        if line.trim_start_matches([',', ';', '\t', ' ', '"', '\u{1a}']).is_empty() || line.starts_with("# ")
        {
            return Ok(None);
        }
        match self.form {
            None => self.begin(line, number),
            Some(Form::Json) => json(line).map(Some).map_err(|why| (number, why)),
            Some(Form::Delimited { separator, columns, width }) => {
                let mut cells = cells(line, separator);
                if columns.iter().any(|&at| at >= cells.len())
                    || cells.iter().skip(width).any(|cell| !cell.is_empty())
                {
                    return Err((
                        number,
                        format!(
                            "expected {width} fields, with time, kind, name and state, but found {}",
                            cells.len()
                        ),
                    ));
                }
                let fields = columns.map(|at| std::mem::take(&mut cells[at]));
                // Logs that are joined end to end repeat their headings.
                let is_heading = !fields[0].starts_with(|c: char| c.is_ascii_digit())
                    && (0..4).all(|at| column(&fields[at]) == Some(at));
                Ok((!is_heading).then_some(fields))
            }
        }
    }

    fn begin<'a>(&mut self, line: &'a str, number: u64) -> Result<Option<Fields<'a>>, (u64, String)> {
        if declared_separator(line).is_some() {
            return Ok(None);
        }
        self.form = line.trim_start().starts_with('{').then_some(Form::Json);
        for separator in SEPARATORS.into_iter().filter(|_| self.form.is_none()).collect::<Vec<_>>() {
            let cells = cells(line, separator);
            if let [Some(time), Some(kind), Some(name), Some(state)] =
                [0, 1, 2, 3].map(|at| cells.iter().position(|cell| column(cell) == Some(at)))
            {
                let columns = [time, kind, name, state];
                let others =
                    cells.iter().enumerate().filter(|(at, cell)| !columns.contains(at) && !cell.is_empty());
                self.ignored_columns = others.map(|(_, cell)| quoted(cell)).collect();
                self.form = Some(Form::Delimited { separator, columns, width: cells.len() });
                return Ok(None);
            }
            if cells.get(1).is_some_and(|kind| {
                ["track", "signal", "point"].iter().any(|known| known.eq_ignore_ascii_case(kind))
            }) {
                self.form = Some(Form::Delimited { separator, columns: [0, 1, 2, 3], width: 4 });
            }
        }
        if self.form.is_none() && self.titles.len() < MOST_TITLES {
            self.titles.push((number, quoted(line)));
            return Ok(None);
        }
        self.no_headings().map_or_else(|| self.split(line, number), Err)
    }

    fn no_headings(&self) -> Option<(u64, String)> {
        let (number, text) = self.titles.first()?;
        Some((*number, format!("{text} is neither a record nor the headings `time,kind,name,state`")))
    }

    /// The error for a log that ended before any headings or records.
    pub fn unfinished(&self) -> Option<(u64, String)> {
        let empty = || (1, "the log is empty, so nothing was checked".to_owned());
        self.form.is_none().then(|| self.no_headings().unwrap_or_else(empty))
    }
}

struct NameIndex<'a> {
    what: &'static str,
    exact: FxHashMap<&'a str, usize>,
    words: Words,
}

impl<'a> NameIndex<'a> {
    fn new(what: &'static str, names: impl Iterator<Item = &'a str> + Clone) -> Self {
        Self { what, exact: names.clone().zip(0..).collect(), words: Words::of(names) }
    }

    fn find(&self, name: &str) -> Result<usize, String> {
        if let Some(&index) = self.exact.get(name).or_else(|| self.exact.get(name.strip_prefix('\'')?)) {
            return Ok(index);
        }
        match self.words.like(name) {
            [only] => Ok(self.exact[only.as_str()]),
            [] => {
                let mut known: Vec<&str> = self.exact.keys().copied().collect();
                known.sort_unstable();
                Err(format!(
                    "unknown {} {}; {}",
                    self.what,
                    quoted(name),
                    did_you_mean(name, known).unwrap_or("the scheme has none".into())
                ))
            }
            several => Err(format!(
                "{} could be any of {}",
                quoted(name),
                list(several.iter().map(|name| quoted(name)))
            )),
        }
    }
}

/// The layout's names, for each kind of record.
pub(crate) struct LoggedNames<'a> {
    /// Of tracks, signals and points.
    names: [NameIndex<'a>; 3],
    /// For each signal's name: its post, and whether it only ever lets trains move on sight.
    posts: Vec<(SignalId, Class)>,
    aspects: AspectOrder,
}

fn pick<T: Copy>(text: &str, what: &str, options: &[(&str, T)]) -> Result<T, String> {
    let alike = |word: &str| {
        word.eq_ignore_ascii_case(text)
            || word.contains('-') && word.eq_ignore_ascii_case(&text.replace([' ', '_'], "-"))
    };
    let found = options
        .iter()
        .find(|(word, _)| *word == text)
        .or_else(|| options.iter().find(|(word, _)| alike(word)));
    found.map(|&(_, value)| value).ok_or_else(|| {
        format!(
            "unknown {what} {}; expected one of {}",
            quoted(text),
            list(options.iter().map(|(word, _)| format!("`{word}`")))
        )
    })
}

impl<'a> LoggedNames<'a> {
    pub fn of(scheme: &'a Scheme) -> Self {
        let layout = &scheme.layout;
        // What a bare `proceed` means: the least restricted class of the name's routes.
        let mut classes = FxHashMap::default();
        for route in &scheme.routes {
            for name in route.via.iter().map(|&via| scheme.name(via)).chain([route.post(layout)]) {
                let class = classes.entry(name).or_insert(route.class);
                if *class == Class::Shunt || route.class == Class::Main {
                    *class = route.class;
                }
            }
        }
        let posts = layout.signals.iter_enumerated().flat_map(|(id, signal)| {
            signal.also.iter().chain([&signal.name]).map(move |name| (id, name.as_str()))
        });
        Self {
            names: [
                NameIndex::new("track", layout.tracks.iter().map(|track| track.name.as_str())),
                NameIndex::new("signal", posts.clone().map(|post| post.1)),
                NameIndex::new("point", layout.points.iter().map(|point| point.name.as_str())),
            ],
            posts: posts.map(|(id, name)| (id, classes.get(name).copied().unwrap_or_default())).collect(),
            aspects: scheme.aspects(),
        }
    }

    /// A line that is not UTF-8 is read in the code page that spells one of the layout's names.
    pub fn decode<'l>(&self, line: &'l [u8]) -> Cow<'l, str> {
        str::from_utf8(line).map(Cow::Borrowed).unwrap_or_else(|_| {
            let names =
                || self.names.iter().flat_map(|index| index.exact.keys()).filter(|name| !name.is_ascii());
            let mut readings = CODE_PAGES.iter().map(|page| page.decode_without_bom_handling(line).0);
            let spelt =
                readings.find(|text| names().any(|name| text.to_lowercase().contains(&name.to_lowercase())));
            spelt.unwrap_or_else(|| CODE_PAGES[0].decode_without_bom_handling(line).0)
        })
    }

    pub fn record(&self, [_, kind, name, state]: &Fields) -> Result<Record, String> {
        let kind = pick(kind, "kind", &[("track", 0), ("signal", 1), ("point", 2)])?;
        let index = self.names[kind].find(name)?;
        let change = match kind {
            0 => Indication::Track(
                index.into(),
                pick(state, "state of a track", &[("occupied", true), ("clear", false)])?,
            ),
            1 => return self.signal_record(index, state),
            _ => {
                let point = PointId::new(index);
                let states = [
                    ("normal", Indication::Detected(point, Some(Lie::Normal))),
                    ("reverse", Indication::Detected(point, Some(Lie::Reverse))),
                    ("unknown", Indication::Detected(point, None)),
                    ("command-normal", Indication::Commanded(point, Lie::Normal)),
                    ("command-reverse", Indication::Commanded(point, Lie::Reverse)),
                ];
                pick(state, "state of a point", &states)?
            }
        };
        Ok(Record::Change(change, Meaning::default()))
    }

    fn signal_record(&self, index: usize, state: &str) -> Result<Record, String> {
        let (signal, always) = self.posts[index];
        let shows = |proceed, class, aspect| {
            let aspect = if class == Class::Main { aspect } else { Some(0) };
            Record::Change(Indication::Signal(signal, proceed), Meaning { class, aspect })
        };
        let aspect = |rank: Rank| shows(rank > 0, always, Some(rank));
        let states = [
            ("proceed", shows(true, always, None)),
            ("stop", aspect(0)),
            ("shunt", shows(true, Class::Shunt, None)),
            ("call-on", shows(true, Class::CallOn, None)),
            ("command-proceed", Record::CommandProceed(signal, always)),
            ("command-shunt", Record::CommandProceed(signal, Class::Shunt)),
            ("command-call-on", Record::CommandProceed(signal, Class::CallOn)),
        ];
        if let Some(rank) = self.aspects.names.iter().position(|name| name == state) {
            return Ok(aspect(rank));
        }
        pick(state, "state of a signal", &states).or_else(|why| match self.aspects.rank(state) {
            Some(rank) => Ok(aspect(rank)),
            None => Err(format!(
                "{why}, or an aspect: {}",
                list(self.aspects.names.iter().map(|name| quoted(name)))
            )),
        })
    }
}
