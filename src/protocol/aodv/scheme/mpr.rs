//! AODV with multipoint relays (Amiour and Bilami): only a sender's MPRs forward its request.

use super::Scheme;
use crate::protocol::aodv::neighbour::Neighbours;
use crate::protocol::aodv::settings::ACTIVE_ROUTE_TIMEOUT;
use crate::protocol::context::Context;
use crate::protocol::mpr_log::MprLog;
use crate::protocol::{Role, View};
use crate::select::{Neighbourhood, WILL_DEFAULT};
use crate::types::settings::Settings;
use crate::types::{Addr, Time};
use crate::wire::aodv::{Extension, Packet};

pub(crate) struct Mpr {
    graph: Neighbourhood,
    /// `None` when the graph has changed since they were selected.
    relays: Option<Vec<Addr>>,
    /// Nobody announces its MPRs, so a node counts as a relay for a while after it was named.
    relay_until: Option<Time>,
    memory: Time,
    log: MprLog,
}

impl Mpr {
    fn relays(&mut self) -> Vec<Addr> {
        self.relays.get_or_insert_with(|| self.graph.mpr(1).to_vec()).clone()
    }
}

impl Scheme for Mpr {
    fn new(settings: &Settings) -> Mpr {
        Mpr {
            graph: Neighbourhood::new(Addr::NONE),
            relays: None,
            relay_until: None,
            log: MprLog::default(),
            memory: settings.get(ACTIVE_ROUTE_TIMEOUT),
        }
    }

    fn configure(&mut self, settings: &Settings) {
        self.memory = Mpr::new(settings).memory;
    }

    fn start(&mut self, cx: &mut Context) {
        (self.graph, self.relays, self.relay_until) = (Neighbourhood::new(cx.main), None, None);
    }

    fn hear_hello(&mut self, cx: &mut Context, neighbour: Addr, hello: &Packet) {
        let links = hello.list(Extension::NEIGHBOURS).into_iter().flatten();
        if self.graph.insert(neighbour, WILL_DEFAULT, links).is_err() {
            over_limit!(cx, "the two-hop set");
        }
        self.relays = None;
    }

    fn lose(&mut self, neighbour: Addr) {
        self.graph.remove(neighbour);
        self.relays = None;
    }

    fn before_hello(&mut self, cx: &mut Context, _neighbours: &Neighbours, _hello: &mut Vec<u8>) {
        self.relay_until.take_if(|until| *until < cx.now);
    }

    fn forwarders(
        &mut self,
        cx: &Context,
        named_by: Option<Addr>,
        _destination: Addr,
    ) -> Vec<Addr> {
        if named_by.is_some() {
            self.relay_until = Some(cx.now + self.memory);
        }
        self.log.update(cx, &self.graph, 1);
        self.relays()
    }

    fn role(&self) -> Role {
        if self.relay_until.is_some() { Role::Relay } else { Role::Ordinary }
    }

    fn describe(&mut self, _cx: &Context, view: &mut View) {
        view.relays = self.relays();
    }
}
