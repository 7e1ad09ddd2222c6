//! The simulators that an experiment can run in.

use super::settings;
use crate::types::Setting;

/// Where an experiment runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Simulator {
    /// This crate's own: a disc radio with no MAC.
    Ideal,
    /// The `relaykit-ns3` program: ns-3 with 802.11p.
    Ns3,
}

impl Simulator {
    /// `ideal` or `ns3`.
    pub fn name(self) -> &'static str {
        match self {
            Simulator::Ideal => "ideal",
            Simulator::Ns3 => "ns3",
        }
    }

    /// The settings of a run here, apart from those of its protocol, scenario and trace.
    pub fn settings(self) -> impl Iterator<Item = &'static Setting> {
        self.groups().into_iter().flatten()
    }

    pub(super) fn groups(self) -> [&'static [Setting]; 2] {
        [settings::COMMON, if self == Simulator::Ideal { settings::IDEAL } else { settings::NS3 }]
    }
}
