//! The OLSR, CBL, AODV and CLSF messages of a pcap or pcapng capture.
//!
//! ```no_run
//! use std::{fs::File, io::BufReader};
//!
//! use relaykit::capture::{Decoder, Item, Options};
//!
//! let file = BufReader::new(File::open("node-0.pcap")?);
//! let mut decoder = Decoder::open(file, &Options::default())?;
//! for item in &mut decoder {
//!     if let Item::Message(message) = item {
//!         println!("{} from {}", message.kind, message.source);
//!     }
//! }
//! if let Some(error) = decoder.finish().error {
//!     println!("the rest is unreadable: {error}");
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Bytes pass through `container` (a file's frames), `link` (a frame's IPv4 packets), `ip` (their
// UDP datagrams) and `fields` (a datagram's messages). `datagrams` and `decoder` drive them.
mod container;
mod datagrams;
mod decoder;
mod error;
mod ethertype;
mod fields;
mod fragments;
mod frame;
mod input;
mod ip;
mod ipv6;
mod link;
mod message;
mod pcap;
mod pcapng;
mod wifi;

pub use datagrams::Tally;
pub use decoder::{Decoder, Item, Options, Summary};
pub use error::Error;
pub use frame::Stamp;
pub use ip::Malformed;
pub use message::Message;
