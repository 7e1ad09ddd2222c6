//! Crosses one part's protocols, movements and swept values, and checks each combination.

use std::collections::{BTreeMap, BTreeSet};

use super::file::full_key;
use super::part::{Part, Refusal, Word};
use crate::metrics::{Metric, Simulator};
use crate::study::display::HEADLINE;
use crate::study::job::Job;
use crate::trace::Scenario;
use crate::types::settings::spec::{Place, Spec};
use crate::types::settings::unknown;

type Result<T> = std::result::Result<T, Refusal>;
/// A key and its value.
type Setting = (Word, Word);

/// Runs that differ only in their seed.
pub struct Case {
    /// A place in the part's protocols.
    pub protocol: usize,
    /// A place in the grid's sources.
    pub source: usize,
    /// For each swept key, the place of its value, unless the key has no bearing on this case.
    pub values: Vec<Option<usize>>,
    /// The job, with no seed yet and with paths as the study gives them.
    pub job: Job,
}

/// One source, value of each swept key and protocol, each by its place in its list.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Combination {
    pub source: usize,
    pub choice: Vec<usize>,
    pub protocol: usize,
}

/// A part with all its cases.
pub struct Grid {
    pub part: Part,
    pub simulator: Simulator,
    /// If its part names several simulators, how many grids back that of the first one is.
    pub twin: Option<usize>,
    pub metrics: Vec<&'static str>,
    /// The place in the part's protocols of the one from which differences are taken.
    pub baseline: usize,
    /// The scenarios, then the traces.
    pub sources: Vec<Word>,
    pub cases: Vec<Case>,
    /// The place in `cases` of each combination. Several can share one case.
    pub case_at: BTreeMap<Combination, usize>,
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
        name @ ("seed" | "protocol" | "plugin" | "scenario" | "trace") => {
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
    let unused = || {
        format!("nothing in this {whose} has the setting {}", unknown(name, keys.iter().copied()))
    };
    Err(key.refuse(Simulator::misplaced(name).unwrap_or_else(unused)))
}

/// A protocol, scenario or trace as the study lists it.
struct Entry {
    /// The name first, under the key that says what it names, then the entry's own settings.
    settings: Vec<Setting>,
    name: Word,
}

impl Entry {
    fn parse(kind: &str, entry: &Word) -> Result<Entry> {
        let word = |text: &str| Word { text: text.to_owned(), line: entry.line };
        let spec =
            Spec::parse(&entry.text, Place::StudyFile).map_err(|error| entry.refuse(error))?;
        let mut settings = vec![(word(kind), word(&spec.name))];
        for (key, value) in &spec.settings {
            check_settable(&word(key))?;
            settings.push((word(full_key(key)), word(value)));
        }
        Ok(Entry { settings, name: word(&spec.name) })
    }
}

/// `blank` has the simulator, and no setting.
fn job_of<'a>(blank: &Job, settings: impl Iterator<Item = &'a (&'a Word, &'a Word)>) -> Job {
    let mut job = blank.clone();
    settings.for_each(|(key, value)| job.set(&key.text, &value.text));
    job
}

/// A refusal is placed at the first setting without which it would not be made.
fn checked_job(blank: &Job, settings: &[(&Word, &Word)]) -> Result<Job> {
    let complaint = |job: &Job| job.experiment().check().err().map(|error| error.to_string());
    let job = job_of(blank, settings.iter());
    let Some(message) = complaint(&job) else { return Ok(job) };
    let to_blame = |(key, _): &&(&Word, &Word)| {
        let others = settings.iter().filter(|(other, _)| other.text != key.text);
        complaint(&job_of(blank, others)).as_ref() != Some(&message)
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
        let refusal = || word.refuse(format!("there is no metric {}", unknown(&word.text, all())));
        Metric::find(&word.text).map(|metric| metric.key).ok_or_else(refusal)
    };
    match part.metrics.as_slice() {
        [] => Ok(HEADLINE.to_vec()),
        chosen => chosen.iter().map(find).collect(),
    }
}

/// The one that is named, or the first that is not the oracle.
fn baseline_of(part: &Part) -> Result<usize> {
    let mut labels = part.protocols.iter().map(|protocol| protocol.text.as_str());
    match &part.baseline {
        Some(named) => labels.position(|label| label == named.text).ok_or_else(|| {
            let all = Vec::from_iter(part.protocols.iter().map(|it| &*it.text)).join(", ");
            named.refuse(format!("the baseline {:?} is not among the protocols: {all}", named.text))
        }),
        None => Ok(labels.position(|label| label != "oracle").unwrap_or_default()),
    }
}

impl Grid {
    pub fn new(part: Part, blank: &Job) -> Result<Grid> {
        for scenario in &part.scenarios {
            let name = Entry::parse("scenario", scenario)?.name;
            Scenario::new(&name.text).map_err(|error| name.refuse(error))?;
        }
        let split = |kind, entries: &[Word]| -> Result<Vec<_>> {
            entries.iter().map(|entry| Entry::parse(kind, entry)).collect()
        };
        let mut protocols =
            split("protocol", &part.protocols[..part.protocols.len() - part.plugins.len()])?;
        protocols.extend(split("plugin", &part.plugins)?);
        let mut sources = split("scenario", &part.scenarios)?;
        sources.extend(split("trace", &part.traces)?);
        let mut grid = Grid {
            simulator: blank.simulator,
            twin: None,
            metrics: metrics_of(&part)?,
            baseline: baseline_of(&part)?,
            sources: [&part.scenarios[..], &part.traces].concat(),
            cases: Vec::new(),
            case_at: BTreeMap::new(),
            keys: BTreeSet::new(),
            part,
        };
        let choices = choices(&grid.part.sweep);
        for source in sources.iter().enumerate() {
            for protocol in protocols.iter().enumerate() {
                grid.cross(blank, source, protocol, &choices)?;
            }
        }
        Ok(grid)
    }

    /// An entry's own settings win over the part's, and so take it out of that key's sweep.
    fn cross(
        &mut self,
        blank: &Job,
        (source, of_source): (usize, &Entry),
        (protocol, of_protocol): (usize, &Entry),
        choices: &[Vec<usize>],
    ) -> Result<()> {
        let own = of_source.settings.iter().chain(&of_protocol.settings);
        let own: Vec<_> = own.map(|(key, value)| (key, value)).collect();
        let mut bare = job_of(blank, own.iter());
        let mut named =
            self.part.settings.iter().map(|it| &it.0).chain(self.part.sweep.iter().map(|it| &it.0));
        // Road-side units bring options for reading them, which otherwise only a trace has.
        if self.part.traces.is_empty() && named.any(|key| key.text == "rsus") {
            bare.set("rsus", "none");
        }
        let keys = bare.experiment().keys();
        let keys = keys.map_err(|error| of_protocol.name.refuse(error))?;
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
            self.case_at.insert(Combination { source, choice: choice.clone(), protocol }, case);
            if case == self.cases.len() {
                let fixed =
                    settings.iter().filter(|(key, _)| takes(key)).map(|(key, value)| (key, value));
                let swept = sweep.iter().zip(&values);
                let swept = swept.filter_map(|((key, all), at)| Some((key, &all[(*at)?])));
                let all: Vec<_> = own.iter().copied().chain(fixed).chain(swept).collect();
                let job = checked_job(blank, &all)?;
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
        let colon = if self.part.name.text.is_empty() { "" } else { ": " };
        let values =
            self.swept(case).filter_map(|(key, value)| Some(format!(", {key}={}", value?)));
        let (name, values) = (&self.part.name.text, String::from_iter(values));
        format!("{name}{colon}{} on {}{values}", self.protocol(case), self.source(case))
    }
}
