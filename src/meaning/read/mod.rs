//! Files in, `Scheme` out. Each format fills a `Draft`, and one validator checks them all.

mod cells;
mod draft;
mod drawing;
pub(crate) mod import;
mod notation;
pub(crate) mod protocol;
mod scissors;
pub(crate) mod sheet;
mod validate;
mod widths;
mod xml;
pub(crate) mod yaml;

use std::path::Path;
use std::sync::Arc;

use crate::base::source::{Diagnostic, Error, Name, Reader, SourceId, Span, printable};
use crate::railway::scheme::{Principle, Scheme};
use import::FileKind;

/// How much of a scheme file is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Part {
    Whole,
    Layout,
}

/// What a path leads to.
enum Opened {
    /// A folder or an archive, which has been read.
    Railway(Box<Scheme>),
    Text(SourceId),
}

fn open_path(path: &Path, named_at: Option<Span>, reader: &mut Reader) -> Option<Opened> {
    if let Some(message) = import::not_a_scheme(path).filter(|_| !reader.files.is_folder(path)) {
        reader.problems.add(Diagnostic::error(named_at, message));
        return None;
    }
    let railway = if reader.files.is_folder(path) {
        import::swtbahn::read(path, reader)
    } else if let Some(folder) = import::swtbahn::folder_of(path) {
        import::swtbahn::read(folder, reader)
    } else if let Some(file) = import::planpro::PlanFile::named(path) {
        file.read(reader)
    } else {
        return reader.text(path, named_at).map(Opened::Text);
    };
    Some(Opened::Railway(Box::new(railway?)))
}

/// The result counts only once it has been through [`finish`].
pub(crate) fn open(path: &Path, part: Part, reader: &mut Reader) -> Option<Scheme> {
    match open_path(path, None, reader)? {
        Opened::Railway(scheme) => Some(*scheme),
        Opened::Text(source) => parse(path, source, part, reader),
    }
}

pub(crate) fn parse(path: &Path, source: SourceId, part: Part, reader: &mut Reader) -> Option<Scheme> {
    match FileKind::of(reader.sources.text(source)) {
        FileKind::RailMl => import::read_railml(reader.sources.text(source), source, &mut reader.problems),
        FileKind::PlanPro => import::planpro::read(
            reader.sources.text(source),
            source,
            import::planpro::State::Target,
            &mut reader.problems,
        ),
        FileKind::RailJson => {
            import::railjson::read(reader.sources.text(source), source, &mut reader.problems)
        }
        FileKind::Scheme => {
            let mut draft = yaml::read(source, path.parent().unwrap_or(Path::new("")), part, reader)?;
            if draft.format > 2 {
                widths::respell(&mut draft);
            }
            scissors::separate(&mut draft, &mut reader.problems);
            Some(Scheme {
                file: Some(source),
                ..drawing::validate_with_arrivals(draft, &mut reader.problems)
            })
        }
    }
}

/// A principle that is in no file, as a scheme would list it. `name` labels it in messages.
pub(crate) fn principle(name: &str, text: &str, scheme: &Scheme) -> Result<Principle, Error> {
    let mut reader = Reader::without_files();
    let source = reader.sources.add(name, text.to_owned(), None);
    let problems = &mut reader.problems;
    let draft = if text.trim_start().starts_with('{') {
        let item = crate::base::source::yaml::parse(text, source, problems);
        item.and_then(|item| yaml::principles::read(&item, &mut yaml::Shapes::new(problems)))
    } else {
        Some(yaml::principles::from_text(&Name::new(text, Span::new(source, 0..text.len()))))
    };
    match draft.and_then(|draft| validate::principles::principle(&draft, scheme, problems)) {
        Some(principle) if problems.errors() == 0 => Ok(Principle { span: None, ..principle }),
        _ => Err(reader.into_error()),
    }
}

/// The scheme with its files and the readers' remarks, if there was no error.
pub(crate) fn finish(path: &Path, scheme: Option<Scheme>, reader: Reader) -> Result<Scheme, Error> {
    let Some(mut scheme) = scheme.filter(|_| reader.problems.errors() == 0) else {
        return Err(reader.into_error());
    };
    scheme.path = path.to_string_lossy().into_owned();
    if scheme.name.is_empty() {
        scheme.name = path.file_stem().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
    }
    scheme.name = printable(&scheme.name.split_whitespace().collect::<Vec<_>>().join(" ")).into_owned();
    scheme.sources = Arc::new(reader.sources);
    scheme.notes = reader.problems.list;
    scheme.cautions = reader.problems.cautions;
    scheme.derived = reader.problems.derived;
    Ok(scheme)
}
