//! The `decode` command.

mod aodv;
mod capture;
mod clsf;
mod dialect;
mod json;
mod olsr;
mod record;
mod report;
mod text;

use std::fs::File;
use std::io::{self, BufReader, BufWriter};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use relaykit::types::LatLon;
use relaykit::wire::{self, olsr::Dialect};

use crate::{Result, output};
use capture::{Capture, Datagram, Found, Malformed};
use dialect::Guesser;
use record::Record;
use report::{Report, Summary};

const PORTS: [u16; 3] = [wire::olsr::PORT, wire::aodv::PORT, wire::clsf::PORT];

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
    pub fn execute(self) -> Result<()> {
        let name = self.file.display();
        let file =
            File::open(&self.file).map_err(|error| format!("cannot open {name}: {error}"))?;
        let mut capture = Capture::open(BufReader::new(file), &PORTS)
            .map_err(|fault| format!("{name}: {fault}"))?;
        let out = BufWriter::new(io::stdout().lock());
        let mut report: Box<dyn Report> = match self.json {
            true => Box::new(json::Document::start(out)?),
            false => Box::new(text::Listing(out)),
        };
        let mut decoder =
            Decoder { options: &self, guesser: Guesser::default(), summary: Summary::default() };

        // Whatever stops the reading, the document is still closed.
        let written = capture.try_for_each(|found| decoder.take(found, report.as_mut()));
        let (tally, fault) = capture.finish();
        let fault = fault.map(|fault| fault.to_string());
        let error = written.as_ref().err().map(io::Error::to_string).or(fault);
        let summary = Summary { tally, error, ..decoder.summary };
        written.and(report.finish(&summary))?;

        if self.json && summary.malformed > 0 {
            output::tell(&format!("warning: malformed datagrams: {}", summary.malformed));
        }
        summary.error.map_or(Ok(()), |error| Err(format!("{name}: {error}").into()))
    }
}

struct Decoder<'a> {
    options: &'a Decode,
    guesser: Guesser,
    summary: Summary,
}

impl Decoder<'_> {
    fn take(&mut self, found: Found, report: &mut dyn Report) -> io::Result<()> {
        let datagram = match found {
            Ok(datagram) => datagram,
            Err(malformed) => return self.reject(&malformed, report),
        };
        let alone = |parsed: Result<Record, wire::Error>| {
            parsed.map(|record| vec![record]).map_err(|error| error.to_string())
        };
        let (protocol, records) = match datagram.port {
            wire::aodv::PORT => ("aodv", alone(aodv::record(&datagram.payload))),
            wire::clsf::PORT => ("clsf", alone(clsf::record(&datagram.payload))),
            _ => ("olsr", self.olsr(&datagram)),
        };
        match records {
            Ok(records) => records.into_iter().try_for_each(|record| {
                *self.summary.counts.entry(record.kind).or_default() += 1;
                report.message(&datagram, protocol, record)
            }),
            Err(cause) => {
                let (stamp, source) = (datagram.stamp, Some(datagram.source));
                let cause = format!("{protocol}, {cause}");
                self.reject(&Malformed { stamp, source, cause }, report)
            }
        }
    }

    fn reject(&mut self, malformed: &Malformed, report: &mut dyn Report) -> io::Result<()> {
        self.summary.malformed += 1;
        report.malformed(malformed)
    }

    fn olsr(&mut self, datagram: &Datagram) -> Result<Vec<Record>, String> {
        let (dialect, evidence) = match self.options.dialect {
            Choice::Rfc => (Dialect::Rfc, None),
            Choice::Cbl => (Dialect::Cbl, None),
            Choice::Auto => {
                let (dialect, evidence) = self.guesser.guess(datagram.source, &datagram.payload);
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
                output::tell(&format!(
                    "note: guessed the OLSR dialect {name}, first in frame {}; --dialect sets it",
                    datagram.stamp.frame
                ));
            }
        }
        Ok(records)
    }
}
