//! A study file's bytes as text, whatever editor saved it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::part::Refusal;

/// Advice for a line with a mark that copying from a web page or a word processor has left, and
/// that an editor hardly shows.
pub fn pasted_mark(line: &str) -> Option<&'static str> {
    let marks = [
        ("\u{a0}", "the line has a no-break space; type a plain one"),
        ("“”‘’", "the line has curly quotes; type straight ones"),
    ];
    let found = marks.into_iter().find(|(marks, _)| line.contains(|c| marks.contains(c)));
    let fence = line.starts_with("```").then_some("remove the Markdown fence around the study");
    fence.or(found.map(|(_, cause)| cause))
}

/// Reads UTF-8 or UTF-16, with any line ends.
pub fn decode(bytes: &[u8]) -> Result<String, Refusal> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [0, 1..=255, ..] => (UTF_16BE, 0),
        [1..=255, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    match text.find(|c| c == '\0' || (damaged && c == char::REPLACEMENT_CHARACTER)) {
        None => Ok(text),
        Some(at) => Err(Refusal {
            line: Some(text[..at].matches('\n').count() + 1),
            message: "this is not UTF-8 or UTF-16 text; save the file as UTF-8".to_owned(),
        }),
    }
}
