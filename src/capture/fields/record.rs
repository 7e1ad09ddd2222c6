//! A decoded message as named values.

use serde_json::{Map, Value as Json, json};

use crate::types::Addr;
use crate::wire::Place;

#[derive(Clone, Debug)]
pub struct Record {
    /// The name under which it is counted.
    pub kind: &'static str,
    pub fields: Map<String, Json>,
}

impl Record {
    /// The fields are those of `objects`, in order.
    pub fn new(kind: &'static str, objects: impl IntoIterator<Item = Json>) -> Record {
        let fields = objects.into_iter().filter_map(|object| match object {
            Json::Object(fields) => Some(fields),
            _ => None,
        });
        Record { kind, fields: fields.flatten().collect() }
    }
}

/// Null for 0.0.0.0, which the formats use for "nobody".
pub fn node(addr: Addr) -> Json {
    (addr != Addr::NONE).then(|| addr.to_string()).into()
}

pub fn nodes(addrs: impl Iterator<Item = Addr>) -> Json {
    addrs.map(|addr| addr.to_string()).collect()
}

pub fn place(place: Place) -> Json {
    json!({"latitude": place.degrees().latitude, "longitude": place.degrees().longitude})
}

pub fn hex(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 0x0F]);
    digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
}

/// With the digits of the `f32`, so that 0.1 is not shown as 0.10000000149011612.
pub fn float(value: f32) -> Json {
    value.to_string().parse::<f64>().ok().into()
}

/// The names of the flags that are set, in lower case.
pub fn flag_names(flags: impl bitflags::Flags) -> Json {
    flags.iter_names().map(|(name, _)| name.to_lowercase()).collect()
}
