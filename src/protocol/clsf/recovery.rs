//! Recovery of a lost hop, the CLSF paper's future work: a node listens for those who should pass
//! its transmission on, and repeats it for any that it does not hear.

use super::settings::{RECOVERY, RECOVERY_RETRIES, RECOVERY_WAIT};
use crate::protocol::context::{Context, MAX_WAITING};
use crate::protocol::expiring::Expiring;
use crate::protocol::log::{Names, explain};
use crate::protocol::settings::DUPLICATE_HOLD_TIME;
use crate::types::settings::Settings;
use crate::types::{Addr, Time};
use crate::wire::clsf::Broadcast;

/// The most heads that are remembered to have sent one message.
const MAX_HEADS: usize = 64;

#[derive(Debug)]
struct Pending {
    message: (Addr, u32),
    last_head: Addr,
    bytes: Vec<u8>,
    /// Relays, which must forward this very copy, and heads, which send a message only once.
    relays: Vec<Addr>,
    heads: Vec<Addr>,
    due: Time,
    retries: u32,
}

#[derive(Debug)]
pub(super) struct Recovery {
    retries: u32,
    wait: Time,
    pending: Vec<Pending>,
    /// For each message, the heads that are known to have sent it.
    done: Expiring<(Addr, u32), Vec<Addr>>,
}

impl Recovery {
    /// What becomes of `running` under these settings.
    pub fn configure(running: Option<Recovery>, settings: &Settings) -> Option<Recovery> {
        let hold = settings.get(DUPLICATE_HOLD_TIME);
        let (pending, mut done) =
            running.map_or((Vec::new(), Expiring::new(hold)), |it| (it.pending, it.done));
        done.set_hold(hold);
        let (retries, wait) = (settings.get(RECOVERY_RETRIES), settings.get(RECOVERY_WAIT));
        settings.get(RECOVERY).then_some(Recovery { retries, wait, pending, done })
    }

    pub fn clear(&mut self) {
        self.pending.clear();
        self.done.clear();
    }

    pub fn hear(&mut self, now: Time, heard: &Broadcast) {
        let message = (heard.source, heard.sequence);
        if let Some(heads) = self
            .done
            .renew(now, message)
            .filter(|heads| heads.len() < MAX_HEADS && !heads.contains(&heard.last_head))
        {
            heads.push(heard.last_head);
        }
        self.pending.retain_mut(|pending| {
            if pending.message == message {
                let passed_on =
                    heard.last_head == pending.last_head || heard.last_head == heard.sender;
                pending.relays.retain(|&relay| !(relay == heard.sender && passed_on));
                pending.heads.retain(|&head| head != heard.last_head);
            }
            !pending.relays.is_empty() || !pending.heads.is_empty()
        });
    }

    pub fn expect(
        &mut self,
        cx: &mut Context,
        sent: &Broadcast,
        bytes: &[u8],
        heads: impl Iterator<Item = Addr>,
    ) {
        let message = (sent.source, sent.sequence);
        let done = self.done.get(cx.now, message);
        let heads: Vec<Addr> =
            heads.filter(|head| done.is_none_or(|done| !done.contains(head))).collect();
        if self.pending.len() >= MAX_WAITING {
            over_limit!(cx, "the list of messages that may be repeated");
        } else if !heads.is_empty() || !sent.relays.is_empty() {
            let (relays, due) = (sent.relays.iter().collect(), cx.now + self.wait);
            self.pending.push(Pending {
                message,
                last_head: sent.last_head,
                bytes: bytes.to_vec(),
                relays,
                heads,
                due,
                retries: self.retries,
            });
        }
    }

    pub fn deadline(&self) -> Time {
        self.pending.iter().map(|pending| pending.due).min().unwrap_or(Time::MAX)
    }

    pub fn repeat_due(&mut self, cx: &mut Context) {
        self.pending.retain_mut(|pending| {
            if pending.due <= cx.now {
                let (source, sequence) = pending.message;
                explain!(
                    cx,
                    Floods,
                    "repeats message {sequence} of {source}: {} did not pass it on",
                    Names(&[&pending.relays[..], &pending.heads].concat())
                );
                cx.broadcast(1, &pending.bytes);
                (pending.due, pending.retries) =
                    (cx.within(self.wait / 2) + self.wait, pending.retries - 1);
            }
            pending.retries > 0
        });
    }
}
