//! From UDP datagrams to messages.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::io::Read;

use super::datagrams::{Datagrams, Tally};
use super::error::Error;
use super::fields::dialect::{self, Guess, Guesser};
use super::fields::record::Record;
use super::fields::{aodv, clsf, geo, olsr};
use super::frame::Stamp;
use super::ip::{Datagram, Malformed};
use super::message::Message;
use crate::types::LatLon;
use crate::wire::{self, olsr::Dialect};

const PORTS: [u16; 4] = [wire::olsr::PORT, wire::aodv::PORT, wire::clsf::PORT, wire::geo::PORT];

/// How to read a capture.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How to read OLSR. Nothing in a packet marks the dialect, so by default it is guessed.
    pub dialect: Option<Dialect>,
    /// A place within 5 minutes of arc of the nodes, to complete the positions that CBL sends.
    pub near: Option<LatLon>,
}

/// What a [`Decoder`] comes upon.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Item {
    /// A message.
    Message(Message),
    /// A datagram that cannot be read. The rest of the capture still can.
    Malformed(Malformed),
    /// An OLSR dialect has been guessed for the first time. That packet's messages follow.
    #[non_exhaustive]
    FirstGuess {
        /// `rfc` or `cbl`.
        dialect: &'static str,
        /// Where the packet is.
        stamp: Stamp,
    },
}

/// What is known once a capture has been read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// How many messages there were of each [`Message::kind`].
    pub counts: BTreeMap<&'static str, u64>,
    /// How many datagrams were malformed.
    pub malformed: u64,
    /// How many OLSR packets were guessed to be of each dialect.
    pub guesses: BTreeMap<&'static str, u64>,
    /// How many frames were read and skipped.
    pub tally: Tally,
    /// Why the file could not be read in full.
    pub error: Option<Error>,
}

/// An iterator over a capture's messages, which reads it as a stream in bounded memory.
pub struct Decoder<R> {
    datagrams: Datagrams<R>,
    options: Options,
    guesser: Guesser,
    /// What the latest datagram held, until it has been handed out.
    ready: VecDeque<Item>,
    summary: Summary,
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("options", &self.options).finish_non_exhaustive()
    }
}

impl<R: Read> Decoder<R> {
    /// Fails unless `reader`, which should be buffered, starts as pcap or pcapng does. A later
    /// error ends the iteration, and comes from [`Decoder::finish`].
    pub fn open(reader: R, options: &Options) -> Result<Decoder<R>, Error> {
        Ok(Decoder {
            datagrams: Datagrams::open(reader, &PORTS)?,
            options: options.clone(),
            guesser: Guesser::default(),
            ready: VecDeque::new(),
            summary: Summary::default(),
        })
    }

    /// What has been read, and why that was not the whole file.
    pub fn finish(self) -> Summary {
        let (tally, error) = self.datagrams.finish();
        Summary { tally, error, ..self.summary }
    }

    fn decode(&mut self, datagram: &Datagram) {
        let alone = |parsed: Result<Record, wire::Error>| {
            parsed.map(|record| vec![record]).map_err(|error| error.to_string())
        };
        let (protocol, records) = match datagram.port {
            wire::aodv::PORT => ("aodv", alone(aodv::record(&datagram.payload))),
            wire::clsf::PORT => ("clsf", alone(clsf::record(&datagram.payload))),
            wire::geo::PORT => ("geo", alone(geo::record(&datagram.payload))),
            _ => ("olsr", self.olsr(datagram)),
        };
        match records {
            Ok(records) => {
                let messages = records.into_iter().map(|it| Message::new(datagram, protocol, it));
                self.ready.extend(messages.map(Item::Message));
            }
            Err(cause) => self.ready.push_back(Item::Malformed(Malformed {
                stamp: datagram.stamp,
                source: Some(datagram.source),
                cause: format!("{protocol}, {cause}"),
            })),
        }
    }

    fn olsr(&mut self, datagram: &Datagram) -> Result<Vec<Record>, String> {
        let (dialect, evidence) = match self.options.dialect {
            Some(dialect) => (dialect, None),
            None => {
                let Guess { dialect, evidence } =
                    self.guesser.guess(datagram.source, &datagram.payload);
                (dialect, Some(evidence))
            }
        };
        let name = dialect::name(dialect);
        let reading = olsr::Reading { dialect, evidence, near: self.options.near };
        let records = reading
            .records(&datagram.payload)
            .map_err(|error| format!("{error} (read as {name})"))?;
        if evidence.is_some() {
            let guesses = self.summary.guesses.entry(name).or_default();
            *guesses += 1;
            if *guesses == 1 {
                self.ready.push_back(Item::FirstGuess { dialect: name, stamp: datagram.stamp });
            }
        }
        Ok(records)
    }
}

impl<R: Read> Iterator for Decoder<R> {
    type Item = Item;

    fn next(&mut self) -> Option<Item> {
        while self.ready.is_empty() {
            match self.datagrams.next()? {
                Ok(datagram) => self.decode(&datagram),
                Err(malformed) => self.ready.push_back(Item::Malformed(malformed)),
            }
        }
        let item = self.ready.pop_front()?;
        match &item {
            Item::Message(message) => *self.summary.counts.entry(message.kind).or_default() += 1,
            Item::Malformed(_) => self.summary.malformed += 1,
            Item::FirstGuess { .. } => {}
        }
        Some(item)
    }
}
