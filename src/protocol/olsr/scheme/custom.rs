//! Runs a user's scheme in place of MPR selection, hop counts or MPR flooding. The rest of OLSR is
//! unchanged.

use super::mpr::{is_advertised, tc_redundancy};
use super::observer::Observer;
use super::{Scheme, Tag};
use crate::protocol::context::Context;
use crate::protocol::custom::{Carries, Choice, Fate, Flood, Held, Hooks, Instance, Surroundings};
use crate::protocol::log::{Names, explain};
use crate::protocol::olsr::heard::Heard;
use crate::protocol::olsr::neighbour::{Neighbour, Neighbours};
use crate::protocol::olsr::settings::TC_REDUNDANCY;
use crate::protocol::{Config, Event, Role, View};
use crate::select::{WILL_ALWAYS, WILL_NEVER, etx};
use crate::types::settings::Settings;
use crate::types::{Addr, Setting, Time};
use crate::wire::olsr::{Companion, Hello, LinkCode, Message};

pub(crate) const SETTINGS: &[Setting] = &[TC_REDUNDANCY.setting];
/// The cheapest route may use any link, so all are advertised.
pub(crate) const COST_SETTINGS: &[Setting] = &[TC_REDUNDANCY.or(2.0)];

#[derive(Default)]
pub(crate) struct Custom<const HAS_COSTS: bool> {
    scheme: Option<Instance>,
    observer: Observer,
    tc_redundancy: u8,
    choice: Choice,
    /// As of the last HELLO, for a scheme that decides on floods.
    around: Option<Surroundings>,
    held: Held<Vec<u8>>,
}

/// Drops the relays that may not be chosen.
fn vet(cx: &mut Context, neighbours: &Neighbours, relays: &mut Vec<Addr>) {
    relays.sort_unstable();
    relays.dedup();
    relays.retain(|&relay| {
        let refusal = match neighbours.get(relay).filter(|neighbour| neighbour.is_symmetric()) {
            Some(neighbour) if neighbour.willingness != WILL_NEVER => return true,
            Some(_) => "it is never willing to relay",
            None => "it is not a symmetric neighbour",
        };
        cx.counters.refused_relays += 1;
        explain!(cx, Relays, "refuses the scheme's relay {relay}: {refusal}");
        cx.emit(Event::SchemeFault(format!("the relay {relay} is refused: {refusal}")));
        false
    });
    cx.counters.uncovered += neighbours.graph.uncovered(relays).len() as u64;
}

/// `costs` are those of the neighbours in `around`.
fn state_costs(neighbours: &mut Neighbours, around: &Surroundings, costs: &[f64]) {
    for link in neighbours.links.values_mut() {
        let place = around.neighbours.binary_search_by_key(&link.main, |peer| peer.addr);
        if let Some(quality) = &mut link.quality {
            quality.stated = Some(etx::qualities(place.map_or(f64::INFINITY, |at| costs[at])));
        }
    }
}

impl<const HAS_COSTS: bool> Custom<HAS_COSTS> {
    fn carries(&self) -> Carries {
        self.scheme.as_ref().map_or(Carries::empty(), Instance::carries)
    }

    fn adopt(&mut self, cx: &mut Context, choice: Choice) {
        if choice.relays != self.choice.relays {
            explain!(cx, Relays, "selects {}, as the scheme has chosen", Names(&choice.relays));
        }
        match (self.choice.elected, choice.elected) {
            (false, true) => explain!(cx, Relays, "elects itself, as the scheme has chosen"),
            (true, false) => explain!(cx, Relays, "resigns, as the scheme has chosen"),
            _ => {}
        }
        self.choice = choice;
    }
}

impl<const HAS_COSTS: bool> Scheme for Custom<HAS_COSTS> {
    const HAS_COSTS: bool = HAS_COSTS;

    fn new(config: &Config) -> Self {
        let scheme = config.scheme.as_ref().map(|scheme| scheme.instantiate(&config.settings));
        let mut custom = Custom { scheme, ..Custom::default() };
        custom.configure(&config.settings);
        custom
    }

    fn configure(&mut self, settings: &Settings) {
        (self.observer, self.tc_redundancy) = (Observer::new(settings), tc_redundancy(settings));
        self.scheme.iter_mut().for_each(|scheme| scheme.configure(settings));
    }

    fn start(&mut self, _cx: &mut Context) {
        (self.choice, self.around, self.held) = Default::default();
    }

    fn hear(&mut self, cx: &Context, sender: &mut Neighbour, _heard: &Heard) -> bool {
        sender.report.signal = cx.signal;
        if self.carries().is_empty() {
            // No companion follows the HELLO of a node that has nothing to say.
            sender.report.extra.clear();
        }
        false
    }

    fn hear_companion(&mut self, cx: &Context, sender: &mut Neighbour, companion: &Companion) {
        self.observer.hear(cx, sender, companion);
    }

    fn deadline(&self) -> Time {
        self.held.deadline()
    }

    /// After a failure the last choice stands.
    fn elect(&mut self, cx: &mut Context, neighbours: &mut Neighbours) {
        let Some(scheme) = &mut self.scheme else { return };
        let mut around = self.observer.surroundings(cx, scheme, neighbours, &self.choice.relays);
        around.was_elected = self.choice.elected;
        let mut choice = scheme.choose(cx, &mut around);
        if let Some(Choice { relays, .. }) = &mut choice {
            match scheme.has(Hooks::SELECT) {
                true => vet(cx, neighbours, relays),
                false => neighbours.graph.mpr(1).clone_into(relays),
            }
        }
        if HAS_COSTS && let Some(costs) = scheme.costs(cx, &mut around) {
            state_costs(neighbours, &around, &costs);
        }
        self.around = scheme.has(Hooks::FORWARD).then_some(around);
        choice.into_iter().for_each(|choice| self.adopt(cx, choice));
    }

    fn fill_hello(&self, _cx: &Context, hello: &mut Hello) -> Option<(LinkCode, u8)> {
        if self.choice.elected {
            hello.willingness = WILL_ALWAYS;
        }
        None
    }

    fn companion(&self, cx: &Context) -> Option<Companion<'_>> {
        let (carries, extra) = (self.carries(), &self.choice.extra[..]);
        (!carries.is_empty() || !extra.is_empty())
            .then(|| Companion { extra, ..self.observer.companion(cx, carries) })
    }

    fn tag(&self, _cx: &Context, neighbour: &Neighbour) -> Tag {
        Tag { relay: self.choice.relays.contains(&neighbour.addr), ..Tag::default() }
    }

    fn advertise(&mut self, cx: &Context, neighbours: &mut Neighbours, links: &mut Vec<Addr>) {
        let advertised =
            |it: &&Neighbour| is_advertised(self.tc_redundancy, it, self.tag(cx, it).relay);
        links.extend(neighbours.symmetric().filter(advertised).map(|neighbour| neighbour.addr));
    }

    fn forwards(&self, _neighbours: &Neighbours, sender: Option<&Neighbour>) -> bool {
        sender.is_some_and(|sender| self.choice.elected || sender.is_selector())
    }

    fn judges_floods(&self) -> bool {
        self.around.is_some()
    }

    fn judge(&mut self, cx: &mut Context, flood: Flood, onward: &Message) -> Fate {
        let Some(scheme) = self.scheme.as_mut().zip(self.around.as_mut()) else {
            return Fate::of(flood.by_default);
        };
        self.held.ask(cx, scheme, flood, || {
            let mut bytes = Vec::new();
            onward.write(&mut bytes);
            bytes
        })
    }

    fn judge_again(&mut self, cx: &mut Context, copy: Flood) {
        let scheme = self.scheme.as_mut().zip(self.around.as_mut());
        if let Some((scheme, place)) = scheme.zip(self.held.find(&copy)) {
            self.held.ask_again(cx, scheme, place, copy);
        }
    }

    fn release(&mut self, now: Time) -> Vec<Vec<u8>> {
        self.held.take_due(now)
    }

    fn role(&self, neighbours: &Neighbours) -> Role {
        if self.choice.elected || neighbours.selectors > 0 { Role::Relay } else { Role::Ordinary }
    }

    fn describe(&mut self, _neighbours: &mut Neighbours, view: &mut View) {
        view.relays.clone_from(&self.choice.relays);
    }
}
