//! The external movement of The ONE: a line of bounds, then rows of `time id x y`.

use super::options::ReadOptions;
use super::sampled::{Absence, Sampled};
use super::text::Text;
use super::value;
use crate::trace::Error;
use crate::trace::builder::Builder;
use crate::trace::sample::Sample;
use crate::types::Time;

pub fn read(text: &mut Text, builder: &mut Builder, options: &ReadOptions) -> Result<(), Error> {
    let mut rows = Sampled::new(builder, Absence::MissedBeat, options);
    let (mut stated_end, mut end) = (None, Time::MIN);
    text.each_line(|line| match (&Vec::from_iter(line.split_whitespace())[..], stated_end) {
        _ if line.is_empty() || line.starts_with('#') => Ok(()),
        ([_, last, _, _, _, _, ..], None) => {
            stated_end = Some(value::time(value::number("the last time", last)?)?);
            Ok(())
        }
        (_, None) => {
            Err(Error::new("The ONE's first line has the least and the most of time, x and y"))
        }
        (&[time, id, x, y], _) => {
            let time = value::time(value::number("time", time)?)?;
            end = end.max(time);
            match value::position(x, y) {
                Ok(position) => rows.vehicle(id, Sample::new(time, position)),
                Err(fault) => rows.without_position(id, time, fault),
            }
        }
        (words, _) => Err(Error::new(format!(
            "the row has {} fields, where The ONE has `time id x y`; is the file cut off?",
            words.len()
        ))),
    })?;
    rows.finish()?;
    match stated_end.filter(|&stated| end > Time::MIN && end < stated) {
        Some(stated) => {
            let fault =
                format!("the first line has times up to {stated}, and the rows only to {end}");
            builder.warnings.doubt("bounds", Error::new(fault), "is the file cut off?")
        }
        None => Ok(()),
    }
}
