//! Networks of `olsr-energy` nodes.

use proptest::prelude::*;
use relaykit::protocol::{Role, Scope};
use relaykit::wire::olsr::{Body, Dialect, HELLO, TC};

use super::clsf::assert_one_hop_clusters;
use super::net::*;
use super::olsr::messages;

/// The sample's number and the energy step in a node's last HELLO.
fn advertised(net: &Net, node: usize) -> (u16, u16) {
    let sent = net
        .log
        .iter()
        .rev()
        .filter(|sent| sent.node == node)
        .flat_map(|sent| messages(sent, Dialect::Rfc));
    let bits =
        sent.filter_map(|message| {
            if let Body::Hello(hello) = message.body { Some(hello.reserved) } else { None }
        })
        .next()
        .unwrap();
    (bits >> 12 & 3, bits & 0xFFF)
}

proptest! {
    #![proptest_config(crate::seeded::cases(48))]

    #[test]
    fn every_connected_pair_has_a_route_over_heads_and_connectors(
        graph in graphs(30), energies in prop::collection::vec(990.0..1000.0f64, 30), criterion in 0..3usize,
    ) {
        let mut net = Net::graph(&config("olsr-energy", &[("criterion", ["energy", "degree", "mpr-density"][criterion])]), &graph);
        net.nodes.iter_mut().zip(energies).for_each(|(node, joules)| node.set_energy(joules).unwrap());
        let views = net.run(89.0).views();
        assert_one_hop_clusters(&net, &views);
        for from in 0..graph.nodes {
            prop_assert_eq!(views[from].role == Role::Undecided, net.connected_to(from).is_empty());
            prop_assert!(views[from].head.is_none_or(|head| advertised(&net, index(head)) >= advertised(&net, from)));
            for to in net.connected_to(from) {
                let path = net.path(from, to).unwrap();
                prop_assert!(path[1..path.len() - 1].iter().all(|&node| views[node].role.relays()));
            }
        }
        net.log.clear();
        for sent in &net.run(6.0).log {
            prop_assert!(messages(sent, Dialect::Rfc).all(|m| m.header.kind == HELLO || (m.header.kind == TC && views[sent.node].role.relays())));
        }
        prop_assert_eq!(net.send(0, Scope::All), net.connected_to(0));
    }
}

#[test]
fn the_head_role_moves_as_energy_drains_and_idling_does_not_disturb_it() {
    let mut net = Net::of(&vec![config("olsr-energy", &[]); 3], &[(0, 1), (1, 2), (0, 2)], 1);
    let (mut joules, mut heads) = ([1000.0, 999.0, 998.0], Vec::new());
    for tenth in 0..1000 {
        let views = net.views();
        for (node, left) in joules.iter_mut().enumerate() {
            *left -= if views[node].role == Role::Head { 0.05 } else { 0.04 };
            net.nodes[node].set_energy(*left).unwrap();
        }
        // Late in each interval, when the election on its sample is over.
        if tenth % 100 == 95 {
            let now: Vec<usize> = (0..3).filter(|&node| views[node].role == Role::Head).collect();
            assert!(
                now.len() == 1
                    && (0..3).all(|node| advertised(&net, now[0]) >= advertised(&net, node)),
                "{now:?} at {}",
                net.now
            );
            heads.push(now[0]);
        }
        net.run(0.1);
    }
    assert!((0..3).all(|node| heads.contains(&node)), "{heads:?}");
}

#[test]
fn the_connector_between_two_heads_is_the_one_with_more_energy() {
    for (energies, connector) in
        [([900.0, 500.0, 600.0, 900.0], 2), ([900.0, 600.0, 500.0, 900.0], 1)]
    {
        let mut net =
            Net::of(&vec![config("olsr-energy", &[]); 4], &[(0, 1), (0, 2), (1, 3), (2, 3)], 1);
        net.nodes
            .iter_mut()
            .zip(energies)
            .for_each(|(node, joules)| node.set_energy(joules).unwrap());
        assert_eq!(net.run(40.0).path(0, 3), Some(vec![0, connector, 3]));
        assert_eq!(net.view(3 - connector).role, Role::Ordinary);
    }
}

#[test]
fn election_by_degree_makes_the_hub_the_head() {
    let mut net = Net::of(
        &vec![config("olsr-energy", &[("criterion", "degree")]); 5],
        &[(1, 0), (1, 2), (1, 3), (1, 4)],
        1,
    );
    let roles: Vec<Role> = net.run(30.0).views().iter().map(|view| view.role).collect();
    assert_eq!(roles, [Role::Ordinary, Role::Head, Role::Ordinary, Role::Ordinary, Role::Ordinary]);
}

#[test]
fn samples_that_come_faster_than_hellos_are_still_compared_like_with_like() {
    // The sample's number comes round every second, which is twice between two HELLOs.
    let config = config("olsr-energy", &[("clustering_interval", "0.25")]);
    let mut net = Net::of(&vec![config; 3], &[(0, 1), (1, 2), (0, 2)], 1);
    for tenth in 0..400 {
        for (node, full) in net.nodes.iter_mut().zip([1000.0, 999.0, 998.0]) {
            node.set_energy(full - 0.2 * f64::from(tenth)).unwrap();
        }
        let roles: Vec<Role> = net.run(0.1).views().iter().map(|view| view.role).collect();
        assert!(
            tenth < 150 || roles == [Role::Head, Role::Ordinary, Role::Ordinary],
            "{roles:?} at {}",
            net.now
        );
    }
}

#[test]
fn a_head_that_loses_its_last_neighbour_is_undecided() {
    let mut net = Net::line(&config("olsr-energy", &[]), 2);
    assert_eq!(net.run(20.0).view(1).role, Role::Head);
    net.cut(0, 1);
    assert!(net.run(10.0).views().iter().all(|view| view.role == Role::Undecided));
}

#[test]
fn mpr_density_counts_the_neighbours_that_are_mprs_and_have_stayed() {
    // The MPRs of a line are its inner nodes. 5 hangs on 2, which has no more MPRs around for that.
    let edges = [(0, 1), (1, 2), (2, 3), (3, 4), (2, 5)];
    let settings = config("olsr-energy", &[("criterion", "mpr-density")]);
    let mut net = Net::of(&vec![settings; 7], &edges, 1);
    let values = |net: &Net| (0..7).map(|node| advertised(net, node).1).collect::<Vec<_>>();
    assert_eq!(values(net.run(41.0)), [1, 1, 2, 1, 1, 1, 0]);
    // A newcomer's neighbours count only once they have been there for a clustering interval.
    [1, 2, 3].into_iter().for_each(|node| net.link(6, node, 0));
    assert_eq!(values(net.run(13.0))[6], 0);
    assert!(values(net.run(10.0))[6] > 0);
}

#[test]
fn inside_a_cluster_routes_are_as_short_as_plain_olsr_s() {
    // 0 is the head. 1 and 2 hear each other; 3 hears the head alone.
    let mut net =
        Net::of(&vec![config("olsr-energy", &[]); 4], &[(0, 1), (0, 2), (0, 3), (1, 2)], 1);
    for (node, joules) in net.nodes.iter_mut().zip([1000.0, 500.0, 500.0, 500.0]) {
        node.set_energy(joules).unwrap();
    }
    assert_eq!(net.run(40.0).path(1, 2), Some(vec![1, 2]));
    assert_eq!(net.path(1, 3), Some(vec![1, 0, 3]));
}
