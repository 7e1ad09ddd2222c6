//! SUMO's floating car data as XML.

use std::borrow::Cow;

use quick_xml::events::BytesStart;

use super::options::ReadOptions;
use super::sampled::{Absence, Sampled, Who};
use super::text::Text;
use super::value;
use super::xml::{self, Item, attributes};
use crate::trace::Error;
use crate::trace::builder::Builder;
use crate::trace::error::quoted;
use crate::trace::sample::Sample;
use crate::types::Time;

/// Returns whether the file's comments speak of degrees.
pub fn read(text: &mut Text, builder: &mut Builder, options: &ReadOptions) -> Result<bool, Error> {
    let rows = Sampled::new(builder, Absence::MissedStep, options);
    let mut document = Document { rows, step: None, geo_option: false };
    xml::walk(text, |item| document.visit(item))?;
    document.rows.finish().map(|()| document.geo_option)
}

struct Document<'a> {
    rows: Sampled<'a>,
    /// The time of the open `<timestep>`.
    step: Option<Time>,
    /// Whether the configuration that SUMO copies into a comment asks for degrees.
    geo_option: bool,
}

impl Document<'_> {
    fn visit(&mut self, item: Item) -> Result<(), Error> {
        match item {
            Item::Open(tag, depth) => return self.open(tag, depth),
            Item::Close(..=2) => self.step = None,
            Item::Close(_) | Item::Text(_) => {}
            Item::Comment(comment) => {
                self.geo_option |= comment.contains(r#"<fcd-output.geo value="true""#);
            }
        }
        Ok(())
    }

    fn open(&mut self, tag: &BytesStart, depth: usize) -> Result<(), Error> {
        let name = tag.name().0;
        let is = |wanted| name.eq_ignore_ascii_case(wanted);
        if depth == 1 {
            return if is("fcd-export") { Ok(()) } else { Err(not_fcd(name)) };
        }
        if is("vehicle") || is("person") {
            return self.node(tag, is("person"));
        }
        if is("timestep") { self.timestep(tag) } else { Ok(()) }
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
        let [id, x, y, speed, angle, ride, z] =
            attributes(tag, ["id", "x", "y", "speed", "angle", "vehicle", "z"])?;
        let id = &value::name(id.as_deref().unwrap_or_default());
        if is_person && ride.is_some_and(|vehicle| !vehicle.is_empty()) {
            return Ok(());
        }
        let position = match value::position(&x.unwrap_or_default(), &y.unwrap_or_default()) {
            Ok(position) => position,
            Err(fault) => return self.rows.without_position(id, time, fault),
        };
        let stated = |what, text: Option<Cow<str>>| text.map(|text| value::number(what, &text));
        if let Some(Ok(height)) = stated("z", z) {
            self.rows.builder.note_height(height);
        }
        let (speed, heading) = (stated("speed", speed), stated("angle", angle));
        let sample = self.rows.with_motion(Sample::new(time, position), speed, heading)?;
        self.rows.node(id, sample, if is_person { Who::Person } else { Who::Vehicle })
    }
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
