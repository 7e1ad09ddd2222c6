//! The `decode` command.

mod json;
mod report;
mod text;

use std::fs::File;
use std::io::{self, BufReader, BufWriter};
use std::path::PathBuf;

use clap::{Args, ValueEnum};

use crate::capture::{Decoder, Item, Options};
use crate::cli::{Result, output};
use crate::types::LatLon;
use crate::wire::olsr::Dialect;
use report::Report;

#[derive(Args)]
#[command(after_help = "Examples:
  relaykit decode node-0.pcap
  relaykit decode road.pcapng --dialect cbl --near 50.61,3.14 --json")]
pub struct Decode {
    /// A pcap or pcapng file
    file: PathBuf,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
    /// How to read OLSR, since nothing in a packet marks CBL
    #[arg(long, value_enum, default_value_t = Choice::Auto)]
    dialect: Choice,
    /// A place within 5 minutes of arc of the nodes, in degrees, to complete CBL's positions
    #[arg(long, value_name = "LAT,LON", value_parser = parse_place, allow_hyphen_values = true)]
    near: Option<LatLon>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Choice {
    /// Guess from each packet and from earlier ones
    Auto,
    /// RFC 3626, as olsr and olsr-energy send it
    Rfc,
    /// As olsr-cbl and olsr-backbone send it
    Cbl,
}

fn parse_place(text: &str) -> Result<LatLon, &'static str> {
    let degrees = |text: &str| text.trim().parse::<f64>().ok();
    let (latitude, longitude) = text
        .split_once(',')
        .and_then(|(latitude, longitude)| degrees(latitude).zip(degrees(longitude)))
        .ok_or("give latitude and longitude in degrees, as in 50.61,3.14")?;
    (latitude.abs() <= 90.0 && longitude.abs() <= 180.0)
        .then_some(LatLon { latitude, longitude })
        .ok_or("the latitude runs from -90 to 90 and the longitude from -180 to 180")
}

impl Decode {
    fn options(&self) -> Options {
        let dialect = match self.dialect {
            Choice::Auto => None,
            Choice::Rfc => Some(Dialect::Rfc),
            Choice::Cbl => Some(Dialect::Cbl),
        };
        Options { near: self.near, dialect }
    }

    pub fn execute(self) -> Result<()> {
        let name = self.file.display();
        let file =
            File::open(&self.file).map_err(|error| format!("cannot open {name}: {error}"))?;
        let mut decoder = Decoder::open(BufReader::new(file), &self.options())
            .map_err(|error| format!("{name}: {error}"))?;
        let out = BufWriter::new(io::stdout().lock());
        let mut report: Box<dyn Report> = match self.json {
            true => Box::new(json::Document::start(out)?),
            false => Box::new(text::Listing(out)),
        };

        // Whatever stops the reading, the document is still closed.
        let written = decoder.try_for_each(|item| show(item, report.as_mut()));
        let summary = decoder.finish();
        let unread = summary.error.as_ref().map(ToString::to_string);
        let error = written.as_ref().err().map(io::Error::to_string).or(unread);
        written.and(report.finish(&summary, error.as_deref()))?;

        if summary.tally.ipv6 > 0 {
            let count = summary.tally.ipv6;
            output::tell(&format!(
                "warning: frames skipped because they carry OLSR or another of the protocols over IPv6: {count}"
            ));
        }
        if self.json && summary.malformed > 0 {
            output::tell(&format!("warning: malformed datagrams: {}", summary.malformed));
        }
        error.map_or(Ok(()), |error| Err(format!("{name}: {error}").into()))
    }
}

fn show(item: Item, report: &mut dyn Report) -> io::Result<()> {
    match item {
        Item::Message(message) => report.message(message)?,
        Item::Malformed(malformed) => report.malformed(&malformed)?,
        Item::FirstGuess { dialect, stamp, .. } => output::tell(&format!(
            "note: guessed the OLSR dialect {dialect}, first in frame {}; --dialect sets it",
            stamp.frame
        )),
    }
    Ok(())
}
