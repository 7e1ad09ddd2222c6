use super::context::{Context, Hop, Interface};
use super::{Carried, DataPacket, Datagram, Error, Role, Route, Routing, Scope, Tuple, View};
#[cfg(feature = "sim")]
use super::{prefetch::Step, shared::Shared};
use crate::types::settings::Settings;
use crate::types::{Addr, Time};
use crate::wire;

/// A protocol, as [`Node`](super::Node) drives it once it has checked the host's arguments.
///
/// Apart from `start` and `configure`, methods are called only while an interface is up.
pub(super) trait Engine: Send {
    /// Takes other settings, and keeps its tables and sequence numbers.
    fn configure(&mut self, cx: &mut Context, settings: &Settings);

    /// The first interface has come up.
    fn start(&mut self, cx: &mut Context);

    /// The last interface has gone down. Tables are dropped and sequence numbers kept.
    fn stop(&mut self, cx: &mut Context);

    /// An interface has gone down and others remain.
    fn interface_down(&mut self, cx: &mut Context, slot: u8);

    /// Must change nothing when it fails.
    fn receive(
        &mut self,
        cx: &mut Context,
        on: Interface,
        datagram: &Datagram,
    ) -> Result<(), wire::Error>;

    /// The same for a datagram that has been read once for all its receivers.
    #[cfg(feature = "sim")]
    fn receive_shared(
        &mut self,
        cx: &mut Context,
        on: Interface,
        shared: &Shared,
    ) -> Result<(), wire::Error> {
        self.receive(cx, on, &shared.datagram)
    }

    /// Whether it has anything to load in [`Engine::prefetch`].
    #[cfg(feature = "sim")]
    fn prefetches(&self) -> bool {
        false
    }

    /// Loads into the cache what it will read for a datagram, and changes nothing.
    #[cfg(feature = "sim")]
    fn prefetch(&self, _shared: &Shared, _step: Step) {}

    /// Does all that is due.
    fn timeout(&mut self, cx: &mut Context);

    fn deadline(&self) -> Time;

    fn link_failed(&mut self, _cx: &mut Context, _on: Interface, _neighbour: Addr) {}

    /// The same from a host that knows what the lost frame held: one of the protocol's datagrams, or
    /// something else.
    fn frame_lost(
        &mut self,
        cx: &mut Context,
        on: Interface,
        neighbour: Addr,
        _datagram: Option<&[u8]>,
    ) {
        self.link_failed(cx, on, neighbour);
    }

    /// The link layer has finished with a frame for a neighbour, after so many attempts.
    fn unicast_ended(&mut self, _cx: &mut Context, _to: Hop, _attempts: u32, _acknowledged: bool) {}

    /// A data packet has come from a neighbour.
    fn data_heard(&mut self, _cx: &mut Context, _from: Hop) {}

    /// The role after the last input.
    fn role(&self) -> Role;

    // The next four observe: calling them, or not, must not change what the node sends.

    fn view(&mut self, cx: &Context, view: &mut View);

    fn tuples(&mut self, _cx: &Context) -> Vec<Tuple> {
        Vec::new()
    }

    fn route(&mut self, _cx: &Context, _destination: Addr) -> Option<Route> {
        None
    }

    /// In any order.
    fn routes(&mut self, _cx: &Context) -> Vec<Route> {
        Vec::new()
    }

    fn route_packet(&mut self, _cx: &mut Context, _packet: DataPacket) -> Routing {
        Routing::NoRoute
    }

    /// The same with a host that carries headers. It is asked about a packet for this node too.
    fn route_carried(
        &mut self,
        _cx: &mut Context,
        _packet: DataPacket,
        _carried: &mut Carried,
    ) -> Routing {
        Routing::NoRoute
    }

    /// A unicast packet has reached this node, its destination.
    fn packet_arrived(&mut self, _cx: &mut Context, _source: Addr) {}

    /// Whether an IP broadcast of data is to be forwarded, which it is at most once.
    fn is_new_broadcast(&mut self, _cx: &mut Context, _packet: DataPacket) -> bool {
        false
    }

    /// The most that a message adds to its payload.
    fn message_overhead(&self) -> usize {
        0
    }

    /// Called with the scopes that the registry lists for the protocol, and a payload that fits.
    fn send_message(
        &mut self,
        _cx: &mut Context,
        _scope: Scope,
        _payload: &[u8],
    ) -> Result<u32, Error> {
        Err(Error::Unsupported("this protocol carries no application messages".into()))
    }
}
