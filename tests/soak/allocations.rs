//! What a node does most often, it does without the heap.

use relaykit::protocol::{Config, DataPacket, Protocol, Routing};

use crate::heap::allocations;
use crate::net::{Net, PLACES, WITHOUT_HELLOS};

fn settled(protocol: &Protocol) -> Net {
    let mut net = Net::new(&Config::new(protocol.name()).unwrap(), 1);
    net.run(300);
    net
}

/// The TCs that OLSR sends meanwhile change nothing either, and are counted too.
#[test]
fn a_hello_that_changes_nothing_allocates_nothing() {
    for protocol in
        Protocol::all().iter().filter(|protocol| !WITHOUT_HELLOS.contains(&protocol.name()))
    {
        let mut net = settled(protocol);
        net.receptions = (0, 0);
        net.run(60);
        let (heard, allocations) = net.receptions;
        assert!(heard > 300 && allocations == 0, "{}: {allocations} in {heard}", protocol.name());
    }
}

/// `gpsr` has no table to look in, and each HELLO changes the costs of `olsr-etx`.
#[test]
fn a_route_look_up_allocates_nothing() {
    let has_table = |it: &&Protocol| it.routes() && !["gpsr", "olsr-etx"].contains(&it.name());
    for protocol in Protocol::all().iter().filter(has_table) {
        let mut net = settled(protocol);
        let (far, own) = (net.addr(PLACES - 1), net.addr(0));
        assert!((0..10).any(|_| (net.run(1), net.carry(0, PLACES - 1)).1));
        for id in 0..30 {
            net.run(1);
            let (node, now) = (&mut net.nodes[0], net.now);
            let count = allocations(|| {
                let route = node.route(now, far).unwrap().unwrap();
                let routing = node.route_packet(now, DataPacket::local(id, own, far));
                assert_eq!(routing, Ok(Routing::Forward(route)));
            });
            assert_eq!(count, 0, "{}", protocol.name());
            assert!(net.carry(0, PLACES - 1));
        }
    }
}
