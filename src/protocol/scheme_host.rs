//! The protocol that a user's scheme runs in, derived from the scheme's outline.
//!
//! It starts as the registry's row of the base protocol. Each hook then changes what it has to: the
//! engine, the messages, the settings, or what the host must report.

use std::sync::OnceLock;

use super::custom::{Hooks, Outline};
use super::registry::{AODV, Needs, OLSR, Protocol, Structure};
use super::settings::{AID_SETTINGS, HELLO_SETTINGS, ORIGIN_SETTINGS, RANGE_SETTINGS};
use super::{aodv, olsr};
use crate::types::Setting;
use crate::wire;

/// What every scheme is shown in its surroundings, and so what the host must report.
const SURROUNDINGS: Needs = Needs::RANGE.union(Needs::ENERGY).union(Needs::SIGNAL);

/// The hooks that change OLSR's row. Schemes that differ only in others share a protocol.
const SHAPING_HOOKS: Hooks = Hooks::COST.union(Hooks::WEIGHT);

/// Refuses hooks that the base protocol does not call, or that exclude each other.
pub(super) fn derive(outline: &Outline) -> Result<&'static Protocol, String> {
    match (outline.protocol.as_str(), outline.hooks) {
        (_, hooks) if hooks.is_empty() => {
            Err("a scheme needs exactly one of select and weight, or else elect, cost or forward"
                .into())
        }
        ("aodv", Hooks::FORWARD) if outline.carries.is_empty() => Ok(in_aodv()),
        ("aodv", _) => Err("a scheme in aodv has only forward, and carries nothing".into()),
        ("olsr", hooks) if hooks.contains(Hooks::WEIGHT) && hooks != Hooks::WEIGHT => {
            Err("a scheme needs exactly one of select and weight, and with weight no other hook"
                .into())
        }
        ("olsr", hooks) => Ok(in_olsr(hooks)),
        (other, _) => Err(format!("a scheme runs in olsr or aodv, not in {other:?}")),
    }
}

pub(super) fn in_olsr(hooks: Hooks) -> &'static Protocol {
    const SLOTS: usize = SHAPING_HOOKS.bits() as usize + 1;
    static DERIVED: [Slot<10>; SLOTS] = [const { Slot::new() }; SLOTS];

    let hooks = hooks & SHAPING_HOOKS;
    let mut host = Protocol {
        name: "olsr-custom-relays",
        help: "OLSR with a user's relay selection",
        needs: OLSR.needs | SURROUNDINGS,
        build: olsr::build::<olsr::custom::Custom<false>>,
        ..OLSR
    };
    let (mut election, mut advertising) = (olsr::WILLINGNESS_SETTINGS, olsr::custom::SETTINGS);
    if hooks.contains(Hooks::COST) {
        (host.name, host.help) = ("olsr-custom-costs", "OLSR with a user's link costs");
        // The RFC's messages have no room for a cost.
        host.format = &wire::olsr::etx::FORMAT;
        host.build = olsr::build::<olsr::custom::Custom<true>>;
        advertising = olsr::custom::COST_SETTINGS;
    }
    if hooks.contains(Hooks::WEIGHT) {
        host.name = "olsr-custom-heads";
        host.help = "OLSR with cluster heads elected by a user's weight";
        host.structure = Structure::Clusters;
        host.build = olsr::build::<olsr::energy::Clustering>;
        (election, advertising) = (olsr::energy::CLUSTER_SETTINGS, &[]);
    }
    let settings = [
        HELLO_SETTINGS,
        olsr::SETTINGS,
        olsr::ROUTING_SETTINGS,
        olsr::QUALITY_SETTINGS,
        RANGE_SETTINGS,
        ORIGIN_SETTINGS,
        election,
        AID_SETTINGS,
        olsr::WINDOW_SETTINGS,
        advertising,
    ];
    DERIVED[hooks.bits() as usize].keep(host, settings)
}

fn in_aodv() -> &'static Protocol {
    static DERIVED: Slot<5> = Slot::new();

    let host = Protocol {
        name: "aodv-custom",
        help: "AODV with a user's forwarding of requests",
        needs: AODV.needs | SURROUNDINGS,
        ..AODV
    };
    DERIVED.keep(
        host,
        [aodv::HELLO, aodv::SETTINGS, aodv::PLAIN_SETTINGS, RANGE_SETTINGS, AID_SETTINGS],
    )
}

/// Room for one protocol with `N` lists of settings. A [`Protocol`] lives for ever and is compared by its
/// address, so each is made once, and off the heap, where a host's leak check would find it.
struct Slot<const N: usize> {
    settings: OnceLock<[&'static [Setting]; N]>,
    protocol: OnceLock<Protocol>,
}

impl<const N: usize> Slot<N> {
    const fn new() -> Self {
        Slot { settings: OnceLock::new(), protocol: OnceLock::new() }
    }

    fn keep(&'static self, host: Protocol, settings: [&'static [Setting]; N]) -> &'static Protocol {
        self.protocol
            .get_or_init(|| Protocol { settings: self.settings.get_or_init(|| settings), ..host })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hooks_that_need_the_same_share_a_protocol_and_keep_the_released_names() {
        assert!(std::ptr::eq(in_olsr(Hooks::SELECT), in_olsr(Hooks::ELECT | Hooks::FORWARD)));
        let olsr = [Hooks::SELECT, Hooks::SELECT | Hooks::COST, Hooks::WEIGHT].map(in_olsr);
        assert_eq!(
            olsr.map(Protocol::name),
            ["olsr-custom-relays", "olsr-custom-costs", "olsr-custom-heads"]
        );
        assert_eq!(in_aodv().name(), "aodv-custom");
    }
}
