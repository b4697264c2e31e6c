//! The ways in which railways write a point with its lie, and tracks in brackets.

use super::cells;
use super::draft::{LockDraft, Name};
use super::widths::{WIDE_SEPARATORS, ordinary};
use crate::base::source::limits::{CONDITION_BYTES, NAME_BYTES};
use crate::base::source::{Diagnostic, quoted};
use crate::railway::scheme::Lie;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    Letters,
    Signs,
    Brackets,
}

const PLUS: [char; 2] = ['+', '＋'];
const MINUS: [char; 4] = ['-', '−', '–', '－'];

impl Notation {
    pub const ALL: [Self; 3] = [Self::Letters, Self::Signs, Self::Brackets];

    pub fn word(self) -> &'static str {
        match self {
            Self::Letters => "letters",
            Self::Signs => "signs",
            Self::Brackets => "brackets",
        }
    }
}

/// How the words of a points column are read.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub notation: Option<Notation>,
    /// Signs need no `notation`.
    pub may_have_signs: bool,
}

impl Reading {
    /// `names` are all that the scheme declares.
    pub fn new<'a>(notation: Option<Notation>, format: u8, mut names: impl Iterator<Item = &'a str>) -> Self {
        let is_sign = |c: char| PLUS.contains(&c) || MINUS.contains(&c);
        let is_signed = |name: &str| name.starts_with(is_sign) || name.ends_with(is_sign);
        Self { notation, may_have_signs: format > 2 && notation.is_none() && !names.any(is_signed) }
    }

    pub fn has_brackets(self) -> bool {
        self.notation == Some(Notation::Brackets)
    }

    /// A word that carries its own lie, in letters or signs.
    pub fn setting(self, word: &Name, is_point: impl Fn(&str) -> bool) -> Option<LockDraft> {
        let is_known = |lock: &LockDraft| is_point(&lock.point.text);
        let by_sign = || signed(word).filter(is_known);
        if self.notation == Some(Notation::Signs) {
            return by_sign();
        }
        let by_letter = cells::setting(word).filter(is_known);
        let in_ordinary_width =
            || cells::setting(&Name::new(ordinary(&word.text), word.span)).filter(is_known);
        by_letter.or_else(in_ordinary_width).or_else(|| by_sign().filter(|_| self.may_have_signs))
    }

    /// For a word that is a point, bare or in brackets, where a lie is wanted.
    pub fn lacks_lie(self, word: &Name, format: u8) -> Diagnostic {
        let example =
            if self.notation == Some(Notation::Signs) { "`7+` or `7-`" } else { "`P101N` or `P101(R)`" };
        let message = format!("{} needs a lie in this column, such as {example}", quoted(&word.text));
        let advice = "if a bare point is normal, and one in brackets is reverse, write `notation: brackets`";
        Diagnostic::error(word.span, message).help((format > 2).then(|| advice.to_owned()))
    }
}

fn signed(word: &Name) -> Option<LockDraft> {
    let (text, flank) = word.text.strip_suffix('*').map_or((word.text.as_str(), false), |text| (text, true));
    for (signs, lie) in [(&PLUS[..], Lie::Normal), (&MINUS[..], Lie::Reverse)] {
        if let Some(point) = text.strip_suffix(signs).or(text.strip_prefix(signs)).map(str::trim)
            && !point.starts_with(PLUS)
            && !point.starts_with(MINUS)
        {
            return Some(LockDraft { point: Name::new(point, word.span), lie, flank });
        }
    }
    None
}

/// A part of a cell: what is in one pair of brackets, or what stands between such pairs.
pub(super) struct Segment {
    pub text: Name,
    pub is_bracketed: bool,
    /// A star follows the brackets.
    pub is_starred: bool,
}

/// Brackets that are part of a declared name, or are never closed, stay in the text.
pub(super) fn segments(cell: &Name, is_name: impl Fn(&str) -> bool) -> Vec<Segment> {
    let text = cell.text.as_str();
    let segment = |range: std::ops::Range<usize>, is_bracketed, is_starred| Segment {
        text: Name::new(&text[range.clone()], cell.span.part(range)),
        is_bracketed,
        is_starred,
    };
    if text.len() > CONDITION_BYTES || is_name(text) {
        return vec![segment(0..text.len(), false, false)];
    }
    let is_separator = |c: char| c.is_whitespace() || ",;".contains(c) || WIDE_SEPARATORS.contains(&c);
    let (mut segments, mut start, mut at) = (Vec::new(), 0, 0);
    while let Some(first) = text[at..].chars().next() {
        let word = text[at..].split(is_separator).next().unwrap_or("");
        let bracket =
            closing(&text[at..]).filter(|_| word.len() > NAME_BYTES || !is_name(word.trim_end_matches('*')));
        let Some(inside) = bracket else {
            // A name's own brackets are passed over with it.
            let is_named = word.len() <= NAME_BYTES && is_name(word.trim_end_matches('*'));
            at += if is_named && !word.is_empty() { word.len() } else { first.len_utf8() };
            continue;
        };
        segments.push(segment(start..at, false, false));
        let closer = text[at + inside.end..].chars().next().map_or(0, char::len_utf8);
        let after = at + inside.end + closer;
        let is_starred = text[after..].starts_with('*');
        segments.push(segment(at + inside.start..at + inside.end, true, is_starred));
        start = after + usize::from(is_starred);
        at = start;
    }
    segments.push(segment(start..text.len(), false, false));
    segments.retain(|segment| segment.is_bracketed || !segment.text.text.chars().all(is_separator));
    segments
}

/// What is inside the brackets with which a text begins.
fn closing(text: &str) -> Option<std::ops::Range<usize>> {
    let opener = text.chars().next().filter(|c| "(（".contains(*c))?;
    let mut depth = 0;
    for (at, c) in text.char_indices() {
        match c {
            '(' | '（' => depth += 1,
            ')' | '）' if depth == 1 => return Some(opener.len_utf8()..at),
            ')' | '）' => depth -= 1,
            _ => {}
        }
    }
    None
}
