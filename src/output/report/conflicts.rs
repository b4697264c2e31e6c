//! The matrix of routes that can be at proceed together, as text, CSV, JSON and a workbook.

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::json::{line, merge};
use super::text::hanging;
use crate::analysis::conflicts::{Compatibility, Matrix, NeedlessPair};
use crate::base::source::{count, digits, list, printable};
use crate::output::write::csv::csv;
use crate::railway::scheme::{Assumptions, Entry, RouteId, Scheme};

const KEY: &str =
    "o: can be at proceed together. A dot: cannot. !: cannot, although they do not meet. ?: undecided.";

/// Which routes can be at proceed together.
pub struct Conflicts {
    pub(crate) scheme: Scheme,
    pub(crate) assumptions: Assumptions,
    pub(crate) matrix: Matrix,
}

impl Compatibility {
    fn mark(self) -> char {
        match self {
            Self::Together => 'o',
            Self::Apart => '.',
            Self::NeedlesslyApart => '!',
            Self::Undecided => '?',
        }
    }

    fn word(self) -> &'static str {
        match self {
            Self::Together => "yes",
            Self::Apart => "no",
            Self::NeedlesslyApart => "needless",
            Self::Undecided => "undecided",
        }
    }
}

impl Conflicts {
    /// None if the scheme lacks either route. A route is together with itself if it can be at proceed.
    pub fn between(&self, one: &str, other: &str) -> Option<Compatibility> {
        let id = |name: &str| self.scheme.routes.position(|route| route.name == name);
        Some(self.matrix.get(id(one)?, id(other)?))
    }

    /// Whether every pair has an answer.
    pub fn is_complete(&self) -> bool {
        self.matrix.pairs(Compatibility::Undecided).is_empty()
    }

    /// Whether an accident was found. The matrix speaks only of runs that have none.
    pub fn is_unsafe(&self) -> bool {
        self.matrix.is_unsafe
    }

    fn entries(&self, pair: &NeedlessPair) -> String {
        list(pair.entries.iter().map(|entry| entry.mention(&self.scheme)))
    }

    fn place(&self, entry: Entry) -> crate::base::source::Location {
        self.scheme.sources.locate(entry.span(&self.scheme))
    }

    /// One sentence that counts the pairs.
    pub fn summary(&self) -> String {
        let pairs =
            |wanted| self.matrix.pairs(wanted).into_iter().filter(|[one, other]| one != other).count();
        let (routes, undecided) = (self.scheme.routes.len(), pairs(Compatibility::Undecided));
        let text = format!(
            "{}: of {} of {}, {} can be at proceed together, and {} kept apart although they do not meet.{} Assumed: {}.",
            printable(&self.scheme.path),
            count(routes * (routes - 1) / 2, "pair"),
            count(routes, "route"),
            digits(pairs(Compatibility::Together)),
            if self.matrix.needless.len() == 1 {
                "1 is".to_owned()
            } else {
                format!("{} are", digits(self.matrix.needless.len()))
            },
            if undecided > 0 {
                format!(" A limit left {} undecided.", digits(undecided))
            } else {
                String::new()
            },
            super::wording::assumed(&self.assumptions),
        );
        hanging("", &text)
    }

    /// A numbered row and column for each route, and then each pair that is kept apart for nothing.
    pub fn text(&self) -> String {
        let routes = &self.scheme.routes;
        let (figures, longest) = (
            routes.len().to_string().len(),
            routes.iter().map(|route| route.name.width()).max().unwrap_or(0),
        );
        let mut out = String::new();
        // Each column's number is written downwards.
        for figure in 0..figures {
            let heads = (1..=routes.len())
                .map(|number| format!(" {}", &format!("{number:figures$}")[figure..=figure]));
            out += &format!("{:width$}{}\n", "", heads.collect::<String>(), width = figures + longest + 2);
        }
        for (id, route) in routes.iter_enumerated() {
            out += &format!(
                "{:figures$} {}{} ",
                id.index() + 1,
                route.name,
                " ".repeat(longest - route.name.width())
            );
            out.extend(routes.indices().flat_map(|other| [' ', self.matrix.get(id, other).mark()]));
            out.push('\n');
        }
        out += &format!("\n{KEY}\n");
        if !self.matrix.needless.is_empty() {
            out += "\nKept apart, although their paths, overlaps and flanks do not meet:\n";
            for pair in &self.matrix.needless {
                let by = format!("by {} ({})", self.entries(pair), self.place(pair.entries[0]));
                out += &hanging(&format!("  {}: ", self.scheme.names(pair.routes)), &by);
            }
            out += "A railway may have reasons that are not on the plan. `ixlcheck why` says what each entry guards.\n";
        }
        format!("{out}\n{}", self.summary())
    }

    fn rows(&self, cell: impl Fn(RouteId, RouteId) -> String) -> impl Iterator<Item = Vec<String>> {
        let routes = &self.scheme.routes;
        let headings =
            std::iter::once("Route".to_owned()).chain(routes.iter().map(|route| route.name.clone()));
        let row = move |id: RouteId| {
            std::iter::once(routes[id].name.clone())
                .chain(routes.indices().map(|other| cell(id, other)))
                .collect()
        };
        std::iter::once(headings.collect()).chain(routes.indices().map(row))
    }

    /// Each cell is `yes`, `no`, `undecided`, or `needless` with the entries. No cell will be taken for a formula.
    pub fn csv(&self) -> String {
        csv(self.rows(|one, other| {
            let (word, pair) = (self.matrix.get(one, other).word(), [one.min(other), one.max(other)]);
            match self.matrix.needless.binary_search_by_key(&pair, |own| own.routes) {
                Ok(index) => format!("{word}: {}", self.entries(&self.matrix.needless[index])),
                Err(_) => word.to_owned(),
            }
        }))
    }

    /// An XLSX workbook with the matrix on one sheet, and the pairs that are kept apart for nothing on another.
    #[cfg(feature = "sheets")]
    pub fn workbook(&self) -> Result<Vec<u8>, crate::base::source::Error> {
        use crate::output::write::workbook::{Shape, Sheet, workbook};
        let mut needless = vec![["Route", "Route", "Kept apart by", "Place"].map(String::from).to_vec()];
        for pair in &self.matrix.needless {
            let [one, other] = pair.routes.map(|id| self.scheme.name(id).to_owned());
            needless.push(vec![one, other, self.entries(pair), self.place(pair.entries[0]).to_string()]);
        }
        let marks = self.rows(|one, other| self.matrix.get(one, other).mark().to_string());
        let sheets = [
            Sheet { name: "Matrix".into(), rows: marks.collect(), shape: Shape::Matrix },
            Sheet { name: "Needlessly apart".into(), rows: needless, shape: Shape::Table(&[18, 18, 70, 40]) },
        ];
        workbook(&self.scheme.name, KEY, &sheets)
            .map_err(|error| crate::base::source::Error::plain(format!("cannot make the workbook: {error}")))
    }

    /// One JSON object, on one line.
    pub fn json(&self) -> String {
        let (scheme, routes) = (&self.scheme, &self.scheme.routes);
        let row = |id: RouteId| {
            let with = |wanted| {
                let others =
                    routes.indices().filter(|&other| other != id && self.matrix.get(id, other) == wanted);
                others.map(|other| scheme.name(other)).collect::<Value>()
            };
            json!({"route": scheme.name(id), "together": with(Compatibility::Together), "undecided": with(Compatibility::Undecided)})
        };
        let entry = |&entry: &Entry| {
            let mut object = entry.json(scheme);
            merge(&mut object, json!({"location": self.place(entry)}));
            object
        };
        let needless = self.matrix.needless.iter().map(|pair| {
            json!({"routes": pair.routes.map(|id| scheme.name(id)), "entries": pair.entries.iter().map(entry).collect::<Value>()})
        });
        line(
            &json!({"scheme": scheme.path, "routes": routes.indices().map(row).collect::<Value>(), "needless": needless.collect::<Value>()}),
        )
    }
}
