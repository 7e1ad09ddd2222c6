//! SUMO's floating car data as XML.

use std::borrow::Cow;

use quick_xml::events::BytesStart;

use super::sampled::{Absence, Sampled};
use super::text::Text;
use super::xml::{self, Item, attributes};
use super::{ReadOptions, degrees, value};
use crate::trace::Error;
use crate::trace::builder::Builder;
use crate::trace::error::quoted;
use crate::trace::sample::Sample;
use crate::types::Time;

pub fn read(text: &mut Text, builder: &mut Builder, options: &ReadOptions) -> Result<(), Error> {
    let rows = Sampled::new(builder, Absence::MissedStep);
    let mut document = Document { rows, step: None, geo_option: false };
    xml::walk(text, |item| document.visit(item))?;
    let hinted = document.geo_option;
    document.rows.finish(options)?;
    degrees::resolve(builder, options.coordinates(), hinted)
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
            Item::Close(_) => {}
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
