//! Turns a file's bytes into text, whichever way it was saved.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;

use super::{Problems, printable};

pub(crate) const CODE_PAGES: [&Encoding; 11] = [
    encoding_rs::WINDOWS_1252,
    encoding_rs::WINDOWS_1250,
    encoding_rs::WINDOWS_1251,
    encoding_rs::WINDOWS_1253,
    encoding_rs::WINDOWS_1254,
    encoding_rs::WINDOWS_1257,
    encoding_rs::MACINTOSH,
    encoding_rs::SHIFT_JIS,
    encoding_rs::GBK,
    encoding_rs::BIG5,
    encoding_rs::EUC_KR,
];

/// Every format here opens with ASCII, which UTF-16 pads with a zero byte.
pub(crate) fn utf16_without_mark(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=127, 0, ..] => Some(encoding_rs::UTF_16LE),
        [0, 1..=127, ..] => Some(encoding_rs::UTF_16BE),
        _ => None,
    }
}

fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = head.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.output_encoding() != encoding_rs::UTF_8)
}

/// A code page cannot be told from the bytes alone. The one that spells most of the expected names wins.
fn guess(bytes: &[u8], expected: &[&str]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(1 << 20)];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, sample.len() == bytes.len());
    let detected = detector.guess(None, Utf8Detection::Deny);
    let telling: Vec<String> =
        expected.iter().filter(|name| !name.is_ascii()).take(32).map(|name| name.to_lowercase()).collect();
    if telling.is_empty() {
        return detected;
    }
    let spelt = |encoding: &&'static Encoding| {
        let text = encoding.decode_without_bom_handling(sample).0.to_lowercase();
        telling.iter().filter(|name| text.contains(name.as_str())).count()
    };
    CODE_PAGES.into_iter().rev().chain([detected]).max_by_key(spelt).unwrap_or(detected)
}

/// The text with `\n` line ends, and its encoding. A guessed code page is noted; undecodable bytes are an error.
pub(crate) fn decode(
    path: &str,
    bytes: &[u8],
    expected: &[&str],
    problems: &mut Problems,
) -> Result<(String, &'static Encoding), String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| {
        let known = utf16_without_mark(bytes)
            .or_else(|| str::from_utf8(bytes).is_ok().then_some(encoding_rs::UTF_8))
            .or_else(|| declared_in_xml(bytes));
        let encoding = known.unwrap_or_else(|| {
            let guessed = guess(bytes, expected);
            problems.note(format!("{path} is not UTF-8, and was read as {}", guessed.name()));
            guessed
        });
        (encoding, 0)
    });
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let bad = text.find('\0').or_else(|| text.find('\u{fffd}').filter(|_| malformed));
    if let Some(at) = bad {
        let line = text[..at].matches('\n').count() + 1;
        return Err(format!(
            "{}:{line}: this is not valid {} text; save the file as UTF-8",
            printable(path),
            encoding.name()
        ));
    }
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    Ok((
        if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() },
        encoding,
    ))
}
