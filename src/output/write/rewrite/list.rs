//! Changes the text of one cell, and keeps its own order and separators.

use std::ops::Range;

#[derive(Clone, Debug)]
pub(crate) enum ListChange {
    Names {
        removed: Vec<String>,
        added: Vec<String>,
        /// Whatever the cell holds then only says that there is nothing.
        was_empty: bool,
    },
    /// One more condition.
    Append(String),
    /// The condition in brackets that names something gets new text.
    Bracket {
        about: String,
        new: String,
    },
    Whole(String),
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || c == ',' || c == ';'
}

pub(super) fn words(text: &str) -> Vec<Range<usize>> {
    let mut start = 0;
    let ends = text.match_indices(is_separator).map(|(at, mark)| (at, mark.len())).chain([(text.len(), 0)]);
    ends.map(|(at, length)| std::mem::replace(&mut start, at + length)..at)
        .filter(|word| !word.is_empty())
        .collect()
}

impl ListChange {
    /// None if the text does not hold what is to go.
    pub(super) fn applied(&self, text: &str) -> Option<String> {
        let end = text.trim_end().len();
        match self {
            Self::Whole(new) => Some(new.clone()),
            Self::Append(new) if text.contains(char::is_alphanumeric) => {
                Some(format!("{}; {new}{}", &text[..end], &text[end..]))
            }
            Self::Append(new) => Some(new.clone()),
            Self::Bracket { about, new } => {
                let brackets = text
                    .match_indices('(')
                    .filter_map(|(open, _)| Some(open + 1..open + text[open..].find(')')?));
                let inside = brackets
                    .into_iter()
                    .find(|inside| text[inside.clone()].split(is_separator).any(|word| word == about))?;
                Some(format!("{}{new}{}", &text[..inside.start], &text[inside.end..]))
            }
            Self::Names { added, .. } if added.iter().any(|name| name.contains(is_separator)) => None,
            Self::Names { added, was_empty: true, .. } => Some(added.join(" ")),
            Self::Names { removed, added, .. } => with_names(text, removed, added),
        }
    }
}

fn with_names(text: &str, removed: &[String], added: &[String]) -> Option<String> {
    let gap = words(text)
        .windows(2)
        .map(|pair| &text[pair[0].end..pair[1].start])
        .find(|gap| !gap.contains(['\n', '\r']));
    let (gap, mut text) = (gap.unwrap_or(" "), text.to_owned());
    for name in removed {
        let all = words(&text);
        let at = all.iter().position(|word| text[word.clone()].to_lowercase() == name.to_lowercase())?;
        let range = match (at.checked_sub(1), all.get(at + 1)) {
            (Some(before), _) => all[before].end..all[at].end,
            (None, next) => all[at].start..next.map_or(all[at].end, |next| next.start),
        };
        text.replace_range(range, "");
    }
    for name in added {
        match words(&text).pop().filter(|_| !["-", "–", "—"].contains(&text.trim())) {
            Some(last) => text.insert_str(last.end, &format!("{gap}{name}")),
            None => text.clone_from(name),
        }
    }
    Some(text)
}
