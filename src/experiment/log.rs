//! The log of a run: which of the nodes' explanations are wanted, and their lines.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use super::{Error, address_of};
use crate::protocol::log::Topic;
use crate::trace::Trace;
use crate::types::settings::{Kind, Settings, settings, unknown};
use crate::types::{Setting, Time};

const INSTANT: Kind = Kind::Seconds(-4e9, 4e9);

settings! {
    const SETTINGS = [
        TOPICS: String = Setting::text(
            "log",
            Kind::Text("all, or some of links, relays, routes, drops and floods", |text| {
                topics(text).is_some()
            }),
            "all",
            "What the nodes explain.",
        ),
        NODES: String = Setting::text(
            "log_nodes",
            Kind::Text("ids of the trace or addresses, with commas between", |text| {
                !text.trim().is_empty()
            }),
            "every node",
            "Which nodes explain themselves.",
        ),
        FROM: Time = Setting::new("log_from", INSTANT, -4e9, "When the log begins."),
        UNTIL: Time = Setting::new("log_until", INSTANT, 4e9, "When the log ends."),
    ];
}

fn topics(text: &str) -> Option<Vec<Topic>> {
    let named = |name: &str| Topic::all().iter().copied().find(|topic| topic.name() == name.trim());
    match text.trim() {
        "all" => Some(Topic::all().to_vec()),
        names => names.split(',').map(named).collect(),
    }
}

type Sink = dyn Fn(&str) + Send + Sync;

/// Where the nodes of a run explain themselves, and what they are to explain: by default, all.
///
/// A line has the time, the node's address and its id in the trace, the topic and the text.
#[derive(Clone)]
pub struct Log {
    filter: Settings,
    /// The same as keys and texts, for a simulator in another process.
    pub(crate) given: Vec<(String, String)>,
    /// It is only ever called, so a panic elsewhere leaves nothing of it half changed.
    sink: Arc<AssertUnwindSafe<Box<Sink>>>,
}

impl Log {
    /// One that gives each line to `sink`.
    pub fn new(sink: impl Fn(&str) + Send + Sync + 'static) -> Log {
        Log {
            filter: Settings::new(&[SETTINGS]),
            given: Vec::new(),
            sink: Arc::new(AssertUnwindSafe(Box::new(sink))),
        }
    }

    /// Sets `log` to topics such as `links,relays`, `log_nodes` to ids of the trace or addresses
    /// such as `car7,10.0.0.3`, or `log_from` or `log_until` to a time of the trace's own.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        self.filter.set("a log", key, value).map_err(Error::Setting)?;
        self.given.push((key.to_owned(), value.to_owned()));
        Ok(())
    }

    pub(crate) fn has(key: &str) -> bool {
        SETTINGS.iter().any(|setting| setting.name() == key)
    }

    pub(crate) fn write_line(&self, line: &str) {
        (self.sink)(line);
    }
}

impl fmt::Debug for Log {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Log").field(&self.given).finish()
    }
}

/// A log whose filter has been applied to a trace.
#[derive(Clone, Debug)]
pub(crate) struct RunLog(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    topics: Vec<Topic>,
    trace: Trace,
    /// By node, whether it is logged.
    nodes: Vec<bool>,
    from: Time,
    until: Time,
    log: Log,
}

impl RunLog {
    pub fn new(log: Log, trace: &Trace) -> Result<RunLog, Error> {
        let (settings, tracks) = (&log.filter, trace.tracks());
        let (from, until) = (settings.get(FROM), settings.get(UNTIL));
        if from > until {
            return Err(Error::Setting(format!(
                "the log would end at {until}, before it begins at {from}"
            )));
        }
        let names = settings.text(NODES);
        let mut nodes = vec![names.is_none(); tracks.len()];
        for name in names.into_iter().flat_map(|names| names.split(',')).map(str::trim) {
            let by_address =
                || (0..tracks.len()).find(|&node| address_of(node).to_string() == name);
            let node = tracks.iter().position(|track| track.id() == name).or_else(by_address);
            nodes[node.ok_or_else(|| {
                let nearest = unknown(name, tracks.iter().map(|track| track.id()));
                Error::Setting(format!("the run has no node {nearest}"))
            })?] = true;
        }
        let topics =
            settings.text(TOPICS).and_then(topics).unwrap_or_else(|| Topic::all().to_vec());
        Ok(RunLog(Arc::new(Inner { topics, trace: trace.clone(), nodes, from, until, log })))
    }

    /// The topics that are wanted of a node, if any are.
    pub fn topics_of(&self, node: usize) -> Option<&[Topic]> {
        self.0.nodes[node].then_some(&self.0.topics)
    }

    /// Writes a line, if the filter lets it through.
    pub fn write(&self, time: Time, node: usize, topic: Topic, text: fmt::Arguments) {
        let Inner { trace, from, until, log, .. } = &*self.0;
        let wanted = self.topics_of(node).is_some_and(|topics| topics.contains(&topic));
        if wanted && (*from..=*until).contains(&time) {
            let (seconds, id) = (time.as_secs_f64(), trace.tracks()[node].id().escape_debug());
            log.write_line(&format!(
                "{seconds:.6} {} ({id}) {}: {text}",
                address_of(node),
                topic.name()
            ));
        }
    }
}
