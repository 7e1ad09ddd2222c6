//! One pass over an XML file.

use std::borrow::Cow;

use quick_xml::errors::Error as XmlError;
use quick_xml::escape::unescape;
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
    /// A piece of an element's text.
    Text(&'a str),
}

/// Visits a whole document. An error gets its line.
pub fn walk(
    text: &mut Text,
    mut visit: impl FnMut(Item) -> Result<(), Error>,
) -> Result<(), Error> {
    walk_with_lines(text, |item, _| visit(item))
}

/// Like [`walk`], with a slow function that gives the line, for a fault that is reported later.
pub fn walk_with_lines(
    text: &mut Text,
    visit: impl FnMut(Item, &dyn Fn() -> u64) -> Result<(), Error>,
) -> Result<(), Error> {
    parse(text, visit).map_err(|error| text.failure().unwrap_or(error).at_line(text.last_line()))
}

fn parse(
    text: &mut Text,
    mut visit: impl FnMut(Item, &dyn Fn() -> u64) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut reader = Reader::from_reader(text);
    let (mut buffer, mut depth, mut root) = (Vec::new(), 0, None);
    loop {
        buffer.clear();
        reader.get_mut().start_token();
        let event = reader.read_event_into(&mut buffer);
        let mut visit = |item: Item| visit(item, &|| reader.get_ref().last_line());
        match &event {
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
            Ok(Event::Text(text)) => visit(Item::Text(text))?,
            Ok(Event::CData(text)) => visit(Item::Text(text))?,
            Ok(Event::GeneralRef(name)) => {
                let reference = format!("&{};", &name[..]);
                visit(Item::Text(&unescape(&reference).unwrap_or(Cow::from(&reference))))?;
            }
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

/// An element's name without its namespace.
pub fn local_name<'a>(tag: &'a BytesStart) -> &'a str {
    let name = tag.name().0;
    name.rsplit(':').next().unwrap_or(name)
}

/// Whether the document that begins with `head` has this root.
pub fn has_root(head: &str, root: &str) -> bool {
    let mut reader = Reader::from_str(head);
    loop {
        match reader.read_event() {
            Ok(Event::Start(tag) | Event::Empty(tag)) => return local_name(&tag) == root,
            Ok(Event::Eof) | Err(_) => return false,
            Ok(_) => {}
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
