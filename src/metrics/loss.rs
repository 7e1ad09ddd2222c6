//! Why a packet was lost, as the `drops_` metrics count it.

use crate::protocol::DropReason;

/// Why a packet was lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Loss {
    NoPath,
    NoRoute,
    SearchFailed,
    Link,
    Channel,
    Arp,
    Queue,
    Ttl,
    Other,
}

impl Loss {
    /// From the end of its metric's key.
    pub fn named(name: &str) -> Option<Loss> {
        LOSS_KEYS
            .iter()
            .find(|(_, key)| key.strip_prefix("drops_") == Some(name))
            .map(|(loss, _)| *loss)
    }

    /// The end of its metric's key.
    pub fn name(self) -> &'static str {
        LOSS_KEYS[self as usize].1.trim_start_matches("drops_")
    }

    /// The metric that counts a data plane's drop. A duplicate is no loss.
    pub fn of(reason: DropReason) -> Option<Loss> {
        use DropReason::*;
        Some(match reason {
            SearchFailed => Loss::SearchFailed,
            NoRoute => Loss::NoRoute,
            LinkFailed => Loss::Link,
            QueueFull | QueueTimeout | DeadlinePassed => Loss::Queue,
            HopLimit => Loss::Ttl,
            NodeDown | NoRoomForHeader | Malformed => Loss::Other,
            Duplicate => return None,
        })
    }
}

pub(super) const LOSS_KEYS: [(Loss, &str); 9] = [
    (Loss::NoPath, "drops_no_path"),
    (Loss::NoRoute, "drops_no_route"),
    (Loss::SearchFailed, "drops_search_failed"),
    (Loss::Link, "drops_link"),
    (Loss::Channel, "drops_channel"),
    (Loss::Arp, "drops_arp"),
    (Loss::Queue, "drops_queue"),
    (Loss::Ttl, "drops_ttl"),
    (Loss::Other, "drops_other"),
];
