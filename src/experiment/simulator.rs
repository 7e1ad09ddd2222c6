//! The simulators that an experiment can run in.

use super::settings;
use crate::types::Setting;

/// Where an experiment runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Simulator {
    /// This crate's own, with no MAC.
    Ideal,
    /// The `relaykit-ns3` program: ns-3 with 802.11p.
    Ns3,
    /// This crate's own, with a model of 802.11p that is there to predict ns-3 quickly.
    Csma,
}

impl Simulator {
    pub(crate) const ALL: [Simulator; 3] = [Simulator::Ideal, Simulator::Csma, Simulator::Ns3];

    /// The refusal of a setting that some simulators have, for one that lacks it.
    pub(crate) fn misplaced(name: &str) -> Option<String> {
        let owner = Simulator::ALL
            .into_iter()
            .find(|it| it.settings().any(|setting| setting.name() == name));
        owner.map(|owner| format!("{name} is a setting of the {} simulator only", owner.name()))
    }

    /// `ideal`, `csma` or `ns3`.
    pub fn name(self) -> &'static str {
        match self {
            Simulator::Ideal => "ideal",
            Simulator::Csma => "csma",
            Simulator::Ns3 => "ns3",
        }
    }

    /// The settings of a run here, apart from those of its protocol, scenario and trace.
    pub fn settings(self) -> impl Iterator<Item = &'static Setting> {
        self.groups().into_iter().flatten()
    }

    pub(super) fn groups(self) -> [&'static [Setting]; 3] {
        let own = match self {
            Simulator::Ideal => settings::IDEAL,
            Simulator::Csma => settings::CSMA,
            Simulator::Ns3 => settings::NS3,
        };
        [settings::COMMON, crate::channel::settings::SETTINGS, own]
    }
}
