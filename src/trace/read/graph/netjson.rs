//! NetJSON's `NetworkGraph`, and the node-link JSON of networkx and D3, which has the same shape.

use std::collections::{HashMap, VecDeque};
use std::fmt;
use std::io::{self, Read};
use std::marker::PhantomData;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::collected::{Collected, is_infinite};
use crate::trace::builder::check_id;
use crate::trace::error::quoted;
use crate::trace::read::text::Text;
use crate::trace::read::value;
use crate::trace::{Error, limits};

/// The cost that olsrd gives a broken link.
const OLSRD_BROKEN: f64 = 4_194_304.0;
/// The parser's messages quote the file, and are cut to so many letters.
const MESSAGE_LETTERS: usize = 200;

pub fn recognises(head: &str) -> bool {
    head.trim_start()
        .strip_prefix('{')
        .is_some_and(|rest| rest.trim_start().starts_with(['"', '}']))
}

pub fn read(text: &mut Text, found: &mut Collected) -> Result<(), Error> {
    let mut graph = Listed::default();
    let mut parser = serde_json::Deserializer::from_reader(Standard::new(text));
    if let Err(error) = Document(&mut graph).deserialize(&mut parser).and_then(|()| parser.end()) {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&message[..], |(cause, _)| cause);
        let cause = match error.is_eof() {
            true => "the file is cut off; was it written to its end?".into(),
            false => format!(
                "the JSON is no graph: {}",
                String::from_iter(cause.chars().take(MESSAGE_LETTERS))
            ),
        };
        return Err(text.failure().unwrap_or(Error::new(cause)).at_line(error.line() as u64));
    }
    graph.pass_to(found).map_err(|error| error.at_line(text.last_line()))
}

/// The nodes and the links apart, since either may come first.
#[derive(Default)]
struct Listed {
    /// Each node's id and its other addresses, with that id.
    nodes: HashMap<String, String>,
    links: Collected,
    lists_of_links: usize,
    is_directed: bool,
}

impl Listed {
    fn node(&mut self, node: Node) -> Result<(), Error> {
        let id = node.id.0;
        check_id(&id)?;
        for Scalar(address) in node.local_addresses.into_iter().flatten() {
            check_id(&address)?;
            self.nodes.entry(address).or_insert_with(|| id.clone());
            self.check_size()?;
        }
        self.nodes.insert(id.clone(), id);
        self.check_size()
    }

    fn check_size(&self) -> Result<(), Error> {
        match self.nodes.len() > limits::NODES {
            true => Err(Error::new(format!(
                "there are more than {} nodes and addresses",
                limits::NODES
            ))),
            false => Ok(()),
        }
    }

    fn link(&mut self, link: Link) -> Result<(), Error> {
        // JavaScript writes an infinite number as null.
        let is_none = |Scalar(cost): &Scalar| {
            cost.is_empty() || is_infinite(cost) || cost.parse() == Ok(OLSRD_BROKEN)
        };
        self.links.link_unless(
            [link.cost, link.weight].iter().flatten().any(is_none),
            &link.source.0,
            &link.target.0,
        )
    }

    fn pass_to(self, found: &mut Collected) -> Result<(), Error> {
        if self.lists_of_links == 0 {
            return Err(Error::new(
                "the JSON has no list called links, as NetJSON's NetworkGraph has",
            ));
        }
        let mut numbers = vec![0; self.links.numbers.len()];
        for (name, &number) in &self.links.numbers {
            let id = self.nodes.get(name);
            if id.is_none() && !self.nodes.is_empty() {
                let fault = Error::new(format!(
                    "a link ends at {}, which is not among the nodes",
                    quoted(name)
                ));
                if name.parse::<usize>().is_ok() {
                    return Err(fault.followed_by(
                        "links must give the nodes' ids, not their places in the list",
                    ));
                }
                found.warnings.doubt("stranger", fault, "it was added")?;
            }
            numbers[number] = found.node(id.unwrap_or(name))?;
        }
        self.nodes.values().try_for_each(|id| found.node(id).map(drop))?;
        found.links =
            self.links.links.into_iter().map(|ends| ends.map(|end| numbers[end])).collect();
        found.infinite = self.links.infinite;
        if self.is_directed { found.check_symmetry() } else { Ok(()) }
    }
}

#[derive(Deserialize)]
struct Node {
    id: Scalar,
    local_addresses: Option<Vec<Scalar>>,
}

#[derive(Deserialize)]
struct Link {
    source: Scalar,
    target: Scalar,
    #[serde(default, deserialize_with = "even_if_null")]
    cost: Option<Scalar>,
    weight: Option<Scalar>,
}

fn even_if_null<'de, D: Deserializer<'de>>(parser: D) -> Result<Option<Scalar>, D::Error> {
    Scalar::deserialize(parser).map(Some)
}

/// A string or a number as text, which is empty for null.
struct Scalar(String);

impl<'de> Deserialize<'de> for Scalar {
    fn deserialize<D: Deserializer<'de>>(parser: D) -> Result<Scalar, D::Error> {
        parser.deserialize_any(Scalar(String::new()))
    }
}

impl Visitor<'_> for Scalar {
    type Value = Scalar;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a string or a number")
    }

    fn visit_str<E>(self, text: &str) -> Result<Scalar, E> {
        Ok(Scalar(value::name(text).into_owned()))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Scalar, E> {
        Ok(Scalar(number.to_string()))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Scalar, E> {
        Ok(Scalar(number.to_string()))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Scalar, E> {
        Ok(Scalar(format!("{number:?}")))
    }

    fn visit_unit<E>(self) -> Result<Scalar, E> {
        Ok(self)
    }
}

/// Hands on the items of a list as they are parsed.
struct Each<T, F>(F, PhantomData<T>);

impl<'de, T: Deserialize<'de>, F: FnMut(T) -> Result<(), Error>> DeserializeSeed<'de>
    for Each<T, F>
{
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_seq(self)
    }
}

impl<'de, T: Deserialize<'de>, F: FnMut(T) -> Result<(), Error>> Visitor<'de> for Each<T, F> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<(), A::Error> {
        while let Some(item) = items.next_element()? {
            (self.0)(item).map_err(de::Error::custom)?;
        }
        Ok(())
    }
}

/// A NetJSON object, or the list of them in a `NetworkCollection`.
struct Document<'a>(&'a mut Listed);

impl<'de> DeserializeSeed<'de> for Document<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Document<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object with nodes and links")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while items.next_element_seed(Document(self.0))?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        let graph = self.0;
        while let Some(key) = entries.next_key::<String>()? {
            match key.as_str() {
                "nodes" => entries.next_value_seed(Each(|node| graph.node(node), PhantomData))?,
                "links" | "edges" if graph.lists_of_links > 0 => {
                    return Err(de::Error::custom("the file holds a second graph"));
                }
                "links" | "edges" => {
                    graph.lists_of_links += 1;
                    entries.next_value_seed(Each(|link| graph.link(link), PhantomData))?;
                }
                "collection" => entries.next_value_seed(Document(graph))?,
                "directed" => graph.is_directed = entries.next_value()?,
                _ => drop(entries.next_value::<IgnoredAny>()?),
            }
        }
        Ok(())
    }
}

/// Turns the `Infinity` and `NaN` that Python writes into standard JSON. It also starts a token at each brace,
/// so that no one value can outgrow the limit.
struct Standard<'t, 'a> {
    text: &'t mut Text<'a>,
    ready: VecDeque<u8>,
    is_in_string: bool,
    is_escaped: bool,
}

impl<'t, 'a> Standard<'t, 'a> {
    fn new(text: &'t mut Text<'a>) -> Self {
        Standard { text, ready: VecDeque::new(), is_in_string: false, is_escaped: false }
    }

    fn replace(&mut self, first: u8, word: &[u8], standard: &[u8]) -> io::Result<()> {
        let mut found = vec![first];
        self.text.take(word.len() as u64 - 1).read_to_end(&mut found)?;
        self.ready.extend(if found == word { standard } else { &found });
        Ok(())
    }
}

impl Read for Standard<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut next = [0];
        if self.ready.is_empty() && self.text.read(&mut next)? == 1 {
            let ([byte], was_escaped) = (next, std::mem::take(&mut self.is_escaped));
            match (byte, self.is_in_string) {
                (b'I', false) => self.replace(byte, b"Infinity", b"1e308")?,
                (b'N', false) => self.replace(byte, b"NaN", b"null")?,
                _ => self.ready.push_back(byte),
            }
            match (byte, self.is_in_string) {
                _ if was_escaped => {}
                (b'\\', true) => self.is_escaped = true,
                (b'"', _) => self.is_in_string ^= true,
                (b'{' | b'}', false) => self.text.start_token(),
                _ => {}
            }
        }
        self.ready.read(buffer)
    }
}
