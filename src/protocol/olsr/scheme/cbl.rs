//! Chain-Branch-Leaf as a relay scheme: the election's timers, and what branches alone may do.

use super::chain::Chain;
use super::range_check::RangeCheck;
use super::{Scheme, Tag, Transit, Verdict};
use crate::protocol::context::Context;
use crate::protocol::log::{Names, explain};
use crate::protocol::olsr::heard::Heard;
use crate::protocol::olsr::neighbour::{Neighbour, Neighbours};
use crate::protocol::places::{own_mobility, received_motion};
use crate::protocol::settings::{self, HELLO_INTERVAL, RANGE};
use crate::protocol::{Error, Role, Scope, View, warning};
use crate::select::cbl::{self, Choice, Elector};
use crate::types::settings::Settings;
use crate::types::{Addr, Origin, Setting, Time};
use crate::wire::olsr::{Dialect, Hello, LinkCode, Marks};

pub(crate) const DEFAULTS: &[Setting] = &[HELLO_INTERVAL.or(1.0)];

/// HELLO intervals for which a newcomer listens, and a branch waits for a branch ahead.
const LISTEN: i64 = 2;
const PATIENCE: i64 = 3;

#[derive(Debug, Default)]
pub(crate) struct Cbl {
    interval: Time,
    range: f64,
    range_check: RangeCheck,
    /// Until it has, its heading means nothing.
    has_moved: bool,
    origin: Origin,
    started: Time,
    choice: Choice,
    /// Since when this branch has had no ChainUP.
    chainless_since: Option<Time>,
    candidates: Vec<cbl::Neighbour>,
}

impl Cbl {
    fn chain<'a>(&self, cx: &Context, neighbours: &'a Neighbours) -> Chain<'a> {
        let (motion, choice) = (cx.motion_now().unwrap_or_default(), self.choice);
        Chain {
            now: cx.now,
            own: cx.main,
            motion,
            choice,
            range: self.range,
            origin: self.origin,
            neighbours,
        }
    }
}

impl Scheme for Cbl {
    const DIALECT: Dialect = Dialect::Cbl;

    fn configure(&mut self, settings: &Settings) {
        self.interval = settings.get(HELLO_INTERVAL);
        (self.range, self.range_check) = (settings.get(RANGE), RangeCheck::new(settings));
        self.origin = settings::origin(settings);
    }

    fn start(&mut self, cx: &mut Context) {
        (self.started, self.choice, self.chainless_since) = (cx.now, Choice::default(), None);
    }

    fn hear(&mut self, cx: &Context, sender: &mut Neighbour, heard: &Heard) -> bool {
        let Some(mobility) = heard.hello.mobility else { return false };
        let motion = received_motion(cx, &self.origin, mobility);
        self.range_check.hear(cx, motion.position);
        sender.report.motion = Some((cx.now, motion));
        std::mem::replace(&mut sender.report.relay, mobility.branch) != mobility.branch
    }

    fn elect(&mut self, cx: &mut Context, neighbours: &mut Neighbours) {
        self.candidates.clear();
        self.candidates.extend(neighbours.symmetric().filter_map(|neighbour| {
            Some(cbl::Neighbour {
                addr: neighbour.addr,
                motion: neighbour.report.motion_at(cx.now)?,
                branch: neighbour.report.relay,
                follows: neighbour.marks.contains(Marks::CHAIN_UP),
            })
        }));
        let own = Elector {
            addr: cx.main,
            motion: cx.motion_now().unwrap_or_default(),
            range: self.range,
            elected: neighbours.selectors > 0,
            newcomer: cx.now - self.started < self.interval * LISTEN,
            may_extend: self
                .chainless_since
                .is_some_and(|since| cx.now - since >= self.interval * PATIENCE),
            chain_up: self.choice.chain_up,
        };
        self.range_check.report(cx);
        self.has_moved |= own.motion.speed > 0.0 || own.motion.heading != 0.0;
        let stands = |neighbour: &cbl::Neighbour| neighbour.motion.speed == 0.0;
        if !self.has_moved && !self.candidates.is_empty() && self.candidates.iter().all(stands) {
            cx.warn(warning::NEVER_MOVED);
        }
        // Only extrapolating an absurd speed can make a motion invalid; the last choice then stands.
        if let Ok((choice, why)) = cbl::elect_with_reason(&own, &self.candidates) {
            explain_change(
                cx,
                std::mem::replace(&mut self.choice, choice),
                choice,
                own.elected,
                why,
            );
        }
        let chainless = self.choice.branch && self.choice.chain_up.is_none();
        self.chainless_since = chainless.then(|| self.chainless_since.unwrap_or(cx.now));
    }

    fn fill_hello(&self, cx: &Context, hello: &mut Hello) -> Option<(LinkCode, u8)> {
        hello.mobility = Some(own_mobility(cx, &self.origin, self.choice.branch));
        None
    }

    fn tag(&self, _cx: &Context, neighbour: &Neighbour) -> Tag {
        // Comparing the options themselves reads an absent address, which Valgrind reports.
        let is = |chosen: Option<Addr>| chosen.unwrap_or(Addr::NONE) == neighbour.addr;
        let mut marks = Marks::empty();
        marks.set(Marks::CHAIN_UP, is(self.choice.chain_up));
        marks.set(Marks::CHAIN_DOWN, is(self.choice.chain_down));
        marks.set(Marks::BRANCH_CHOICE, is(self.choice.branch_choice));
        Tag { relay: !marks.is_empty(), marks, ..Tag::default() }
    }

    fn advertise(&mut self, _cx: &Context, neighbours: &mut Neighbours, links: &mut Vec<Addr>) {
        if self.choice.branch {
            let advertised = neighbours
                .symmetric()
                .filter(|neighbour| neighbour.is_selector() || neighbour.report.relay);
            links.extend(advertised.map(|neighbour| neighbour.addr));
        }
    }

    fn forwards(&self, _neighbours: &Neighbours, _sender: Option<&Neighbour>) -> bool {
        self.choice.branch
    }

    fn carries(&self, neighbour: &Neighbour) -> bool {
        neighbour.report.relay
    }

    fn role(&self, _neighbours: &Neighbours) -> Role {
        if self.choice.branch { Role::Head } else { Role::Ordinary }
    }

    fn describe(&mut self, _neighbours: &mut Neighbours, view: &mut View) {
        let Choice { branch_choice, chain_up, chain_down, .. } = self.choice;
        (view.head, view.chain_up, view.chain_down) = (branch_choice, chain_up, chain_down);
        view.relays.extend([branch_choice, chain_up, chain_down].into_iter().flatten());
    }

    fn address(
        &self,
        cx: &Context,
        neighbours: &Neighbours,
        scope: Scope,
        message: &mut Transit,
    ) -> Result<(), Error> {
        self.chain(cx, neighbours).address(scope, message)
    }

    fn steer(
        &self,
        cx: &Context,
        neighbours: &Neighbours,
        sender: Option<&Neighbour>,
        message: &mut Transit,
    ) -> Verdict {
        self.chain(cx, neighbours).steer(sender, message)
    }
}

fn explain_change(cx: &Context, before: Choice, now: Choice, elected: bool, why: &str) {
    if now.branch && !before.branch {
        let why = if elected {
            "a neighbour has elected it"
        } else {
            "no neighbour travels the same way"
        };
        explain!(cx, Relays, "becomes a branch: {why}");
    }
    if !now.branch && now.branch_choice != before.branch_choice {
        explain!(cx, Relays, "takes {} as its branch: {why}", Names(now.branch_choice.as_slice()));
    }
    if now.branch && now.chain_up != before.chain_up {
        explain!(cx, Relays, "takes {} as its ChainUP: {why}", Names(now.chain_up.as_slice()));
    }
}
