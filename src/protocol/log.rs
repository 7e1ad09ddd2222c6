//! A node's account of its decisions, for a researcher who asks why.
//!
//! A node that has no log formats nothing, and one that has sends the same bytes as without.
//!
//! ```
//! use relaykit::protocol::log::Topic;
//! use relaykit::protocol::{Config, Node};
//!
//! let mut node = Node::new(&Config::new("olsr")?, 1)?;
//! node.set_log(&[Topic::Links, Topic::Relays], |entry| eprintln!("{entry}"));
//! # Ok::<(), relaykit::protocol::Error>(())
//! ```

use std::fmt;

use crate::types::{Addr, Time};

/// What an entry is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Topic {
    /// Links that are gained and lost.
    Links,
    /// Relays and heads that are chosen and given up, and the node's own role.
    Relays,
    /// Searches, advertisements, routes that break, and the way that each packet is sent.
    Routes,
    /// Packets and datagrams that are dropped, and limits that are reached.
    Drops,
    /// Whether a flooded request or application message is forwarded.
    Floods,
}

impl Topic {
    /// Every topic.
    pub fn all() -> &'static [Topic] {
        &[Topic::Links, Topic::Relays, Topic::Routes, Topic::Drops, Topic::Floods]
    }

    /// Its name, such as `links`.
    pub fn name(self) -> &'static str {
        ["links", "relays", "routes", "drops", "floods"][self as usize]
    }

    /// Its bit in a set of topics.
    pub(crate) fn bit(self) -> u32 {
        1 << self as u32
    }
}

/// One thing that a node has decided or noticed.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Entry<'a> {
    /// The host's time. What has expired is noticed at the next call, and the text then says when.
    pub time: Time,
    /// The node's main address.
    pub node: Addr,
    /// What it is about.
    pub topic: Topic,
    /// What happened and why, in a line. It is for people, and its wording may change.
    pub text: fmt::Arguments<'a>,
}

impl fmt::Display for Entry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Entry { time, node, topic, text } = self;
        write!(f, "{:.6} {node} {}: {text}", time.as_secs_f64(), topic.name())
    }
}

type Sink = Box<dyn Fn(&Entry) + Send>;

/// Where a node's entries go.
#[derive(Default)]
pub(super) struct Log {
    topics: u32,
    sink: Option<Sink>,
}

impl Log {
    pub fn new(topics: &[Topic], sink: Sink) -> Log {
        Log { topics: topics.iter().fold(0, |all, topic| all | topic.bit()), sink: Some(sink) }
    }

    #[inline]
    pub fn wants(&self, topic: Topic) -> bool {
        self.topics & topic.bit() != 0
    }

    #[cold]
    #[inline(never)]
    pub fn write(&self, time: Time, node: Addr, topic: Topic, text: fmt::Arguments) {
        if let Some(sink) = &self.sink {
            sink(&Entry { time, node, topic, text });
        }
    }
}

impl fmt::Debug for Log {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Log({:#b})", self.topics)
    }
}

/// Writes an entry, as in `explain!(cx, Links, "lost {neighbour}")`. The arguments are evaluated
/// only if the topic is wanted, so they must not change the node.
macro_rules! explain {
    ($cx:expr, $topic:ident, $($text:tt)*) => {
        if $cx.log.wants($crate::protocol::log::Topic::$topic) {
            let topic = $crate::protocol::log::Topic::$topic;
            $cx.log.write($cx.now, $cx.main, topic, format_args!($($text)*));
        }
    };
}
pub(super) use explain;

/// Addresses as an entry names them: the first few, and how many more there are.
pub(super) struct Names<'a>(pub &'a [Addr]);

impl fmt::Display for Names<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 8;
        let Some((first, others)) = self.0.split_first() else { return f.write_str("nobody") };
        write!(f, "{first}")?;
        others.iter().take(SHOWN - 1).try_for_each(|addr| write!(f, ", {addr}"))?;
        match self.0.len().saturating_sub(SHOWN) {
            0 => Ok(()),
            more => write!(f, " and {more} more"),
        }
    }
}
