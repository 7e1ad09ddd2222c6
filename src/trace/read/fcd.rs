//! SUMO's floating car data as XML.

use std::borrow::Cow;

use quick_xml::errors::Error as XmlError;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::sampled::{Absence, Sampled};
use super::text::Text;
use super::{ReadOptions, degrees, value};
use crate::trace::builder::Builder;
use crate::trace::error::quoted;
use crate::trace::sample::Sample;
use crate::trace::{Error, limits};
use crate::types::Time;

pub fn read(text: &mut Text, builder: &mut Builder, options: &ReadOptions) -> Result<(), Error> {
    let rows = Sampled::new(builder, Absence::MissedStep);
    let mut document = Document { rows, depth: 0, rooted: false, step: None, geo_option: false };
    let parsed = document.parse(text);
    parsed.map_err(|error| text.failure().unwrap_or(error).at_line(text.last_line()))?;
    let hinted = document.geo_option;
    document.rows.finish(options)?;
    degrees::resolve(builder, options.coordinates(), hinted)
}

struct Document<'a> {
    rows: Sampled<'a>,
    depth: usize,
    rooted: bool,
    /// The time of the open `<timestep>`.
    step: Option<Time>,
    /// Whether the configuration that SUMO copies into a comment asks for degrees.
    geo_option: bool,
}

impl Document<'_> {
    fn parse(&mut self, text: &mut Text) -> Result<(), Error> {
        let mut reader = Reader::from_reader(text);
        let mut buffer = Vec::new();
        loop {
            buffer.clear();
            reader.get_mut().start_token();
            match reader.read_event_into(&mut buffer) {
                Ok(Event::Start(tag)) => self.open(&tag)?,
                Ok(Event::Empty(tag)) => {
                    self.open(&tag)?;
                    self.close();
                }
                Ok(Event::End(_)) => self.close(),
                Ok(Event::Comment(comment)) => {
                    self.geo_option |= comment.contains(r#"<fcd-output.geo value="true""#);
                }
                Ok(Event::Eof) if self.depth == 0 => return Ok(()),
                Ok(Event::Eof) => return Err(cut_off("before </fcd-export>")),
                Ok(_) => {}
                Err(XmlError::Syntax(_)) if reader.get_mut().peek()?.is_none() => {
                    return Err(cut_off("inside a tag or comment"));
                }
                Err(error) => return Err(malformed(error)),
            }
        }
    }

    fn open(&mut self, tag: &BytesStart) -> Result<(), Error> {
        let name = tag.name().0;
        let is = |wanted| name.eq_ignore_ascii_case(wanted);
        self.depth += 1;
        if self.depth > limits::XML_DEPTH {
            let limit = limits::XML_DEPTH;
            return Err(Error::new(format!("the XML is nested deeper than the limit of {limit}")));
        }
        if self.depth == 1 {
            if std::mem::replace(&mut self.rooted, true) {
                return Err(Error::new("a second XML document follows the first"));
            }
            return if is("fcd-export") { Ok(()) } else { Err(not_fcd(name)) };
        }
        if is("vehicle") || is("person") {
            return self.node(tag, is("person"));
        }
        if is("timestep") { self.timestep(tag) } else { Ok(()) }
    }

    fn close(&mut self) {
        self.depth = self.depth.saturating_sub(1);
        if self.depth < 2 {
            self.step = None;
        }
    }

    fn timestep(&mut self, tag: &BytesStart) -> Result<(), Error> {
        let [time] = attributes(tag, ["time"])?;
        let time = value::time(value::seconds(&time.unwrap_or_default())?)?;
        if let Some(last) = self.rows.last_step().filter(|&last| time < last) {
            return Err(value::backwards(last, time));
        }
        self.step = Some(time);
        self.rows.step(time)
    }

    fn node(&mut self, tag: &BytesStart, is_person: bool) -> Result<(), Error> {
        let time = self.step.ok_or_else(|| Error::new("a node is listed outside a <timestep>"))?;
        let [id, x, y, speed, angle, ride] =
            attributes(tag, ["id", "x", "y", "speed", "angle", "vehicle"])?;
        let required =
            |what, text: Option<Cow<str>>| value::number(what, &text.unwrap_or_default());
        let optional =
            |what, text: Option<Cow<str>>| text.map(|text| value::number(what, &text)).transpose();
        let sample = Sample::new(time, value::point(required("x", x)?, required("y", y)?)?);
        let sample = value::stated(sample, optional("speed", speed)?, optional("angle", angle)?)?;
        let id = id.unwrap_or_default();
        match is_person {
            false => self.rows.vehicle(id.trim(), sample),
            true if ride.is_some_and(|vehicle| !vehicle.is_empty()) => Ok(()),
            true => self.rows.person(id.trim(), sample),
        }
    }
}

/// The values of the attributes called `names`.
fn attributes<'a, const N: usize>(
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
    Error::new(format!("the file is cut off {place}; did SUMO finish writing it?"))
}

fn not_fcd(root: &str) -> Error {
    let what = match root.to_ascii_lowercase().as_str() {
        "net" => "a SUMO network".into(),
        "configuration" | "sumoconfiguration" => "a SUMO configuration".into(),
        "routes" => "a SUMO route file".into(),
        _ => format!("XML with the root {}", quoted(root)),
    };
    Error::new(format!(
        "this is {what}, not a trace; make one with `sumo -c FILE.sumocfg --fcd-output trace.xml`"
    ))
}
