//! Crosses one part's protocols, movements and swept values, and checks each combination.

use std::collections::{BTreeMap, BTreeSet};

use relaykit::metrics::{Metric, Simulator};
use relaykit::trace::Scenario;

use super::study::{Part, Refusal, Word, full_key, nearest};
use crate::compare::HEADLINE;
use crate::jobs::{self, Job};

type Result<T> = std::result::Result<T, Refusal>;
type Setting = (Word, Word);

/// Runs that differ only in their seed.
pub struct Case {
    pub protocol: usize,
    pub source: usize,
    /// For each swept key, the place of its value, unless the key has no bearing on this case.
    pub values: Vec<Option<usize>>,
    /// With no seed, and with paths as the study gives them.
    pub job: Job,
}

/// A part, crossed.
pub struct Grid {
    pub part: Part,
    pub metrics: Vec<&'static str>,
    /// The scenarios, then the traces.
    pub sources: Vec<Word>,
    pub cases: Vec<Case>,
    /// The case for each source, choice of values and protocol. Several can share one.
    pub case_at: BTreeMap<(usize, Vec<usize>, usize), usize>,
    /// Every key that one of its protocols or sources has.
    pub keys: BTreeSet<&'static str>,
}

/// Every way to choose one item from each list, with the last list changing fastest.
pub fn choices(sweep: &[(Word, Vec<Word>)]) -> Vec<Vec<usize>> {
    sweep.iter().fold(vec![Vec::new()], |chosen, (_, values)| {
        let extend =
            |start: Vec<usize>| (0..values.len()).map(move |at| [&start[..], &[at]].concat());
        chosen.into_iter().flat_map(extend).collect()
    })
}

fn check_settable(key: &Word) -> Result<()> {
    match key.text.as_str() {
        name @ ("seed" | "protocol" | "scenario" | "trace") => {
            Err(key.refuse(format!("{name} is no setting here; the study's {name}s list gives it")))
        }
        _ => Ok(()),
    }
}

/// Refuses a key that is not among `keys`. `whose` is "study" or "part".
pub fn check_known(key: &Word, keys: &BTreeSet<&'static str>, whose: &str) -> Result<()> {
    let name = key.text.as_str();
    check_settable(key)?;
    if keys.contains(name) {
        return Ok(());
    }
    let has = |simulator: &Simulator| simulator.settings().any(|setting| setting.name() == name);
    Err(key.refuse(match [Simulator::Ideal, Simulator::Ns3].into_iter().find(has) {
        Some(other) => format!("{name} is a setting of the {} simulator only", other.name()),
        None => format!(
            "nothing in this {whose} has the setting {}",
            nearest(name, keys.iter().copied())
        ),
    }))
}

/// `name:key=value:key=value` as settings, the name under `kind`. A colon that no `key=` follows is
/// part of the text before it, as it can be in a path.
fn split_entry(kind: &str, entry: &Word) -> Result<Vec<Setting>> {
    let word = |text: &str| Word { text: text.trim().to_owned(), line: entry.line };
    let mut pieces = entry.text.split(':');
    let mut settings = vec![(word(kind), word(pieces.next().unwrap_or_default()))];
    let is_key = |key: &str| key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    for piece in pieces {
        match (jobs::key_value(piece), settings.last_mut()) {
            (Ok((key, value)), _) if is_key(&key) => {
                check_settable(&word(&key))?;
                settings.push((word(full_key(&key)), word(&value)));
            }
            (_, Some((_, before))) => before.text += &format!(":{piece}"),
            (_, None) => {}
        }
    }
    Ok(settings)
}

fn job_of<'a>(
    simulator: Simulator,
    settings: impl Iterator<Item = &'a (&'a Word, &'a Word)>,
) -> Job {
    let mut job = Job::new(simulator);
    settings.for_each(|(key, value)| job.set(&key.text, &value.text));
    job
}

/// A refusal is placed at the first setting without which it would not be made.
fn checked_job(simulator: Simulator, settings: &[(&Word, &Word)]) -> Result<Job> {
    let complaint = |job: &Job| {
        job.experiment().and_then(|it| Ok(it.check()?)).err().map(|error| error.to_string())
    };
    let job = job_of(simulator, settings.iter());
    let Some(message) = complaint(&job) else { return Ok(job) };
    let to_blame = |(key, _): &&(&Word, &Word)| {
        let others = settings.iter().filter(|(other, _)| other.text != key.text);
        complaint(&job_of(simulator, others)).as_ref() != Some(&message)
    };
    // The protocol and the source come last, since leaving one out changes every message.
    let (names, others): (Vec<_>, Vec<_>) =
        settings.iter().partition(|(key, _)| check_settable(key).is_err());
    let line = others.into_iter().chain(names).find(to_blame).and_then(|(_, value)| value.line);
    Err(Refusal { line, message })
}

fn metrics_of(part: &Part) -> Result<Vec<&'static str>> {
    let all = || Metric::all().iter().map(|metric| metric.key);
    let find = |word: &Word| {
        let unknown = || word.refuse(format!("there is no metric {}", nearest(&word.text, all())));
        all().find(|key| *key == word.text).ok_or_else(unknown)
    };
    match part.metrics.as_slice() {
        [] => Ok(HEADLINE.split(',').collect()),
        chosen => chosen.iter().map(find).collect(),
    }
}

impl Grid {
    pub fn new(part: Part, simulator: Simulator) -> Result<Grid> {
        for scenario in &part.scenarios {
            let name = &split_entry("scenario", scenario)?[0].1;
            Scenario::new(&name.text).map_err(|error| name.refuse(error))?;
        }
        let split = |kind, entries: &[Word]| -> Result<Vec<_>> {
            entries.iter().map(|entry| split_entry(kind, entry)).collect()
        };
        let protocols = split("protocol", &part.protocols)?;
        let sources = [split("scenario", &part.scenarios)?, split("trace", &part.traces)?].concat();
        let mut grid = Grid {
            metrics: metrics_of(&part)?,
            sources: [&part.scenarios[..], &part.traces].concat(),
            cases: Vec::new(),
            case_at: BTreeMap::new(),
            keys: BTreeSet::new(),
            part,
        };
        let choices = choices(&grid.part.sweep);
        for source in sources.iter().enumerate() {
            for protocol in protocols.iter().enumerate() {
                grid.cross(simulator, source, protocol, &choices)?;
            }
        }
        Ok(grid)
    }

    /// An entry's own settings win over the part's, and so take it out of that key's sweep.
    fn cross(
        &mut self,
        simulator: Simulator,
        (source, of_source): (usize, &Vec<Setting>),
        (protocol, of_protocol): (usize, &Vec<Setting>),
        choices: &[Vec<usize>],
    ) -> Result<()> {
        let own: Vec<_> = of_source.iter().chain(of_protocol).map(|(key, it)| (key, it)).collect();
        let experiment = job_of(simulator, own.iter()).experiment();
        let keys = experiment.and_then(|experiment| Ok(experiment.keys()?));
        let keys = keys.map_err(|error| of_protocol[0].1.refuse(error))?;
        self.keys.extend(&keys);
        let takes = |key: &Word| {
            keys.contains(&key.text.as_str())
                && check_settable(key).is_ok()
                && own.iter().all(|(given, _)| given.text != key.text)
        };
        let Part { settings, sweep, .. } = &self.part;
        let mut made = BTreeMap::new();
        for choice in choices {
            let bearing = sweep.iter().zip(choice).map(|((key, _), &at)| takes(key).then_some(at));
            let values: Vec<_> = bearing.collect();
            let case = *made.entry(values.clone()).or_insert(self.cases.len());
            self.case_at.insert((source, choice.clone(), protocol), case);
            if case == self.cases.len() {
                let fixed =
                    settings.iter().filter(|(key, _)| takes(key)).map(|(key, it)| (key, it));
                let swept = sweep.iter().zip(&values);
                let swept = swept.filter_map(|((key, all), at)| Some((key, &all[(*at)?])));
                let all: Vec<_> = own.iter().copied().chain(fixed).chain(swept).collect();
                let job = checked_job(simulator, &all)?;
                self.cases.push(Case { protocol, source, values, job });
            }
        }
        Ok(())
    }

    pub fn protocol(&self, case: &Case) -> &str {
        &self.part.protocols[case.protocol].text
    }

    pub fn source(&self, case: &Case) -> &str {
        &self.sources[case.source].text
    }

    /// Each swept key, with its value if it has a bearing on the case.
    pub fn swept<'a>(&'a self, case: &'a Case) -> impl Iterator<Item = (&'a str, Option<&'a str>)> {
        let sweep = self.part.sweep.iter().zip(&case.values);
        sweep.map(|((key, values), at)| (&*key.text, at.map(|at| &*values[at].text)))
    }

    /// Names a case in a message.
    pub fn describe(&self, case: &Case) -> String {
        let part = if self.part.name.text.is_empty() { "" } else { ": " };
        let values = self.swept(case).filter_map(|(key, it)| Some(format!(", {key}={}", it?)));
        let (name, values) = (&self.part.name.text, String::from_iter(values));
        format!("{name}{part}{} on {}{values}", self.protocol(case), self.source(case))
    }
}
