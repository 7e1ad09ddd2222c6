//! One pass over an XML file.

use std::borrow::Cow;

use quick_xml::errors::Error as XmlError;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::text::Text;
use crate::trace::error::quoted;
use crate::trace::{Error, limits};

/// What a walk meets. The root has the depth 1.
pub enum Item<'a> {
    Open(&'a BytesStart<'a>, usize),
    /// With the depth of the element that ends.
    Close(usize),
    Comment(&'a str),
}

/// Visits a whole document. An error gets its line.
pub fn walk(text: &mut Text, visit: impl FnMut(Item) -> Result<(), Error>) -> Result<(), Error> {
    parse(text, visit).map_err(|error| text.failure().unwrap_or(error).at_line(text.last_line()))
}

fn parse(text: &mut Text, mut visit: impl FnMut(Item) -> Result<(), Error>) -> Result<(), Error> {
    let mut reader = Reader::from_reader(text);
    let (mut buffer, mut depth, mut root) = (Vec::new(), 0, None);
    loop {
        buffer.clear();
        reader.get_mut().start_token();
        match &reader.read_event_into(&mut buffer) {
            Ok(event @ (Event::Start(tag) | Event::Empty(tag))) => {
                if depth == limits::XML_DEPTH {
                    let cause = format!("the XML is nested deeper than the limit of {depth}");
                    return Err(Error::new(cause));
                }
                if depth == 0 && root.replace(tag.name().0.to_owned()).is_some() {
                    return Err(Error::new("a second XML document follows the first"));
                }
                visit(Item::Open(tag, depth + 1))?;
                match event {
                    Event::Empty(_) => visit(Item::Close(depth + 1))?,
                    _ => depth += 1,
                }
            }
            Ok(Event::End(_)) => {
                visit(Item::Close(depth))?;
                depth = depth.saturating_sub(1);
            }
            Ok(Event::Comment(comment)) => visit(Item::Comment(comment))?,
            Ok(Event::Eof) if depth == 0 => return Ok(()),
            Ok(Event::Eof) => {
                let root: String = root.unwrap_or_default().escape_debug().take(60).collect();
                return Err(cut_off(&format!("before </{root}>")));
            }
            Ok(_) => {}
            Err(XmlError::Syntax(_)) if reader.get_mut().peek()?.is_none() => {
                return Err(cut_off("inside a tag or comment"));
            }
            Err(error) => return Err(malformed(error)),
        }
    }
}

/// The values of the attributes called `names`.
pub fn attributes<'a, const N: usize>(
    tag: &'a BytesStart,
    names: [&str; N],
) -> Result<[Option<Cow<'a, str>>; N], Error> {
    let mut values = [const { None }; N];
    // The parser's own check for repeats would cost time on attributes that are not used.
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(malformed)?;
        let key = attribute.key.0;
        if let Some(index) = names.iter().position(|name| key.eq_ignore_ascii_case(name)) {
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?;
            if values[index].replace(value).is_some() {
                return Err(Error::new(format!("the attribute {key} is given twice")));
            }
        }
    }
    Ok(values)
}

fn malformed(error: impl ToString) -> Error {
    Error::new(format!("the XML is malformed: {}", quoted(&error.to_string())))
}

fn cut_off(place: &str) -> Error {
    Error::new(format!("the file is cut off {place}; was it written to its end?"))
}
