//! Reads a certificate's invariant. Nothing in it is believed until the checker has confirmed it.

use rustc_hash::FxHashMap;

use super::Defect;
use super::reading::HEAD_LINES;
use super::runs::Previous;
use crate::analysis::verify::Detail;
use crate::base::engine::Budget;
use crate::base::engine::model::Fact;
use crate::base::engine::prove::{Invariant, Shape, Support, Window};
use crate::meaning::compose::Composed;
use crate::railway::scheme::Scheme;

/// Some text, with its place among the lines of the body.
#[derive(Clone, Copy)]
struct Field<'a> {
    line: usize,
    text: &'a str,
}

impl Field<'_> {
    fn unreadable(self) -> Defect {
        Defect::Unreadable(format!("line {} cannot be read", self.line + HEAD_LINES + 1))
    }

    fn numbers(self) -> Result<Vec<usize>, Defect> {
        self.text.split_whitespace().map(|number| number.parse().map_err(|_| self.unreadable())).collect()
    }
}

/// The lines, sorted by kind.
#[derive(Default)]
struct Parts<'a> {
    reach: Vec<usize>,
    columns: Vec<Fact>,
    /// None for a fact that never holds.
    rows: Vec<Option<Field<'a>>>,
    windows: Vec<Window>,
    narrow_rows: Vec<Field<'a>>,
    supports: Vec<Field<'a>>,
}

pub(super) fn detail(body: &str) -> Result<Detail, Defect> {
    match body.lines().next() {
        Some("detail\tlean") => Ok(Detail::Lean),
        Some("detail\tfull") => Ok(Detail::Full),
        _ => Err(Field { line: 0, text: body }.unreadable()),
    }
}

fn parts<'a>(body: &'a str, facts: &FxHashMap<String, Fact>) -> Result<Parts<'a>, Defect> {
    let fact = |name: &str| facts.get(name).copied().ok_or_else(|| Defect::UnknownFact(name.to_owned()));
    let mut parts = Parts::default();
    for (line, whole) in body.lines().enumerate().skip(1) {
        let field = |text| Field { line, text };
        match whole.split('\t').collect::<Vec<_>>()[..] {
            ["reach", stripes] => parts.reach = field(stripes).numbers()?,
            ["fact", name, runs] => {
                parts.columns.push(fact(name)?);
                parts.rows.push(Some(field(runs)));
            }
            ["never", name] => {
                parts.columns.push(fact(name)?);
                parts.rows.push(None);
            }
            ["narrow", name, window, runs] => {
                let [start, end] = field(window).numbers()?[..] else {
                    return Err(field(window).unreadable());
                };
                parts.windows.push(Window { fact: fact(name)?, columns: start..end });
                parts.narrow_rows.push(field(runs));
            }
            ["support", columns] => parts.supports.push(field(columns)),
            _ => return Err(field(whole).unreadable()),
        }
    }
    Ok(parts)
}

fn support(field: Field, columns: &[Fact]) -> Result<Support, Defect> {
    let facts: Option<Vec<Fact>> =
        field.numbers()?.into_iter().map(|column| columns.get(column).copied()).collect();
    let Some((&fact, members)) = facts.as_deref().and_then(<[Fact]>::split_first) else {
        return Err(field.unreadable());
    };
    Ok(Support { fact, members: members.to_vec() })
}

pub(super) fn read(
    body: &str,
    composed: &Composed,
    scheme: &Scheme,
    budget: &Budget,
) -> Result<Invariant, Defect> {
    let facts =
        composed.model.facts().map(|fact| (composed.variables.describe(fact, scheme), fact)).collect();
    let Parts { reach, columns, rows, windows, narrow_rows, supports } = parts(body, &facts)?;
    let supports = supports.into_iter().map(|field| support(field, &columns)).collect::<Result<_, _>>()?;
    let shape = Shape::new(&composed.model, columns, windows, reach).ok_or_else(|| {
        Defect::Unreadable("it names a fact twice, or pairs facts that it does not have".into())
    })?;
    let mut invariant = Invariant::empty(shape, supports, budget).map_err(|_| Defect::TooBig)?;

    let mut previous = Previous::new(rows.len());
    for (column, row) in rows.iter().enumerate() {
        let Some(row) = row else { continue };
        let partners =
            previous.read(invariant.shape.partners(column), row.text).ok_or_else(|| row.unreadable())?;
        partners.for_each(|other| invariant.allow_pair(column, other));
    }
    let mut previous = Previous::new(rows.len());
    for (index, row) in narrow_rows.into_iter().enumerate() {
        let window = invariant.shape.windows()[index].columns.clone();
        let partners = previous.read(window, row.text).ok_or_else(|| row.unreadable())?;
        partners.for_each(|column| invariant.allow_narrow_pair(index, column));
    }
    Ok(invariant)
}
