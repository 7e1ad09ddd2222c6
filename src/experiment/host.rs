//! What results call a simulator that is not this crate's.

use super::settings::NS3;
use super::{Error, Experiment, Plan, Simulator};

/// For a host that gives no name.
const UNNAMED: &str = "external";
const MAX_NAME: usize = 64;

/// Labels a plan that was made for [`Simulator::Ns3`] with its host's name.
///
/// Only `ns3` has ns-3's settings and models. A host with no name keeps them too, since it may read them.
pub(crate) fn name_host(
    plan: &mut Plan,
    experiment: &Experiment,
    name: Option<&str>,
) -> Result<(), Error> {
    if let Some(name) = name.filter(|name| *name != Simulator::Ns3.name()) {
        let is_plain = |c: char| c.is_ascii_graphic() || c == ' ';
        if !(1..=MAX_NAME).contains(&name.len())
            || !name.chars().all(is_plain)
            || Simulator::ALL.iter().any(|own| own.name().eq_ignore_ascii_case(name.trim()))
        {
            return Err(Error::Setting(format!(
                "simulator cannot be {name:?}: it takes up to {MAX_NAME} printable ASCII characters that name no simulator of relaykit's"
            )));
        }
        let keys = || NS3.iter().map(|setting| setting.name());
        let stock = experiment.given("protocol").filter(|_| plan.stock);
        if let Some(given) = keys().find(|key| experiment.given(key).is_some()).or(stock) {
            return Err(Error::Setting(format!(
                "{given} belongs to ns-3, and {name} does not have it"
            )));
        }
        keys().for_each(|key| drop(plan.record.shift_remove(key)));
    }
    plan.record.insert("simulator".into(), name.unwrap_or(UNNAMED).into());
    Ok(())
}
