//! A share of the nodes that runs another scheme, or other settings.

use super::parts::Parts;
use super::settings::{MIX, MIX_SHARE};
use super::{Error, Experiment, Plugins};
use crate::protocol::settings::{HELLO_INTERVAL, RANGE};
use crate::protocol::{self, Config, Needs};
use crate::types::Rng;
use crate::types::settings::spec::{Place, Spec};

/// Splits the value of `mix`. The name is empty if there are only settings.
fn parse(text: &str) -> Result<Spec, String> {
    let has_name =
        !text.split(':').next().is_some_and(|first| first.contains('=') && !first.contains('/'));
    Spec::parse(&if has_name { text.to_owned() } else { format!(":{text}") }, Place::StudyFile)
}

/// No protocol has a dot or a slash in its name.
fn is_file(name: &str) -> bool {
    name.contains(['.', '/'])
}

/// The plug-in that a value of `mix` starts with, if any.
pub(super) fn file_of(text: &str) -> Option<&str> {
    let name = parse(text).ok()?.name;
    // A name that does not stand in the text as it is must not go unseen, so all of that is then taken.
    is_file(&name).then(|| text.get(..name.len()).filter(|start| *start == name).unwrap_or(text))
}

/// What the mixed nodes run. They take those of the run's protocol settings that they have.
pub(super) fn config(experiment: &Experiment, parts: &Parts) -> Result<Option<Config>, Error> {
    let refusal = |cause: String| Error::Setting(format!("mix: {cause}"));
    let text = match (parts.run.text(MIX), parts.run.given(MIX_SHARE)) {
        (Some(text), Some(_)) => text,
        (None, None | Some(0.0)) => return Ok(None),
        _ => return Err(Error::Setting("give mix and mix_share together".into())),
    };
    let Spec { name, settings } = parse(text).map_err(refusal)?;
    let build = || {
        let mut config = match name.as_str() {
            "" => parts.protocol.clone(),
            path if is_file(path) => Plugins::load(experiment.plugins.as_ref(), path)?,
            name => Config::new(name)?,
        };
        let shared = experiment.given.iter().filter(|(key, _)| !parts.run.has_name(key));
        for (key, value, is_own) in shared
            .map(|(key, value)| (key, value, false))
            .chain(settings.iter().map(|(key, value)| (key, value, true)))
        {
            let key = if key == "hello" { HELLO_INTERVAL.setting.name } else { key };
            if key == RANGE.setting.name {
                return Err(protocol::Error::Setting(
                    "all nodes are told the same range: set stated_range".into(),
                ));
            }
            if is_own || (config.settings.has_name(key) && parts.protocol.settings.has_name(key)) {
                config.set(key, value)?;
            }
        }
        config.check().map(|()| config)
    };
    let config = build().map_err(|error| refusal(error.to_string()))?;
    let (ours, theirs) = (parts.protocol.protocol(), config.protocol());
    if parts.stock.is_some()
        || ours.needs.contains(Needs::TRUE_CHANNEL)
        || !std::ptr::eq(ours.format, theirs.format)
        || ours.carries_header() != theirs.carries_header()
    {
        return Err(refusal(format!(
            "{} and {} cannot share a network: they do not send the same messages",
            parts.protocol_name(),
            config.name()
        )));
    }
    Ok(Some(config))
}

/// The mixed nodes of one run.
#[derive(Clone, Debug)]
pub(crate) struct Mix {
    pub config: Config,
    /// For each node of the trace.
    pub members: Vec<bool>,
}

impl Mix {
    /// A greater share has the nodes of a smaller one, so that a sweep of it compares like with like.
    pub(super) fn new(config: Config, share: f64, nodes: usize, mut rng: Rng) -> Mix {
        let mut order = Vec::from_iter((0..nodes).map(|node| (rng.next_u64(), node)));
        order.sort_unstable();
        let mut members = vec![false; nodes];
        let count = (share * nodes as f64).round() as usize;
        order.iter().take(count).for_each(|&(_, node)| members[node] = true);
        Mix { config, members }
    }
}
