//! The decision functions.

use relaykit::ffi::*;

use crate::caller::Caller;
use crate::rivals::{point, station};

pub fn step(c: &mut Caller) {
    let (own, (relays, room)) = (c.any(), c.buffer());
    match c.input.below(9) {
        0 => {
            let (list, count) = mpr_neighbours(c);
            call!(c, rk_select_mpr(own, list, count, c.any(), relays, room, c.place()))
        }
        1 => {
            let ((list, count), work, bound) = (mpr_neighbours(c), c.any(), c.place());
            call!(c, rk_select_minimum_mpr(own, list, count, work, bound, relays, room, c.place()))
        }
        2 => {
            let (list, count) = cluster_neighbours(c);
            call!(c, rk_select_head(own, c.any(), list, count, c.place()))
        }
        3 => {
            let ((list, count), rule, hops, from) =
                (cluster_neighbours(c), c.any(), c.any(), c.any());
            call!(c, rk_select_icr(own, list, count, rule, hops, from, relays, room, c.place()))
        }
        4 => {
            let cluster = |c: &mut Caller| drawn!(c, rk_cluster { head, degree, has_room });
            let (own, heard) = (cluster(c), c.list(cluster));
            let (heard, count) = c.structs(heard);
            call!(c, rk_select_cluster(c.sized(own), heard, count, c.place()))
        }
        7 => {
            let link = |c: &mut Caller| drawn!(c, rk_backbone_link { address, flags });
            let list = c.list(|c| {
                let links = c.list(link);
                let (links, count) = c.array(links);
                drawn!(c, rk_backbone_neighbour { ; link: link(c), links: links, link_count: count })
            });
            let (list, count) = c.structs(list);
            call!(c, rk_select_backbone(own, list, count, c.place()))
        }
        8 => {
            let list = c.list(|c| {
                let places = c.list(point);
                let (places, count) = c.array(places);
                drawn!(c, rk_backbone_candidate { chance, presence, reaches_destination; station: station(c), outlook: places, outlook_count: count })
            });
            let ((list, count), to) = (c.structs(list), station(c));
            call!(c, rk_select_backbone_hop(c.one(to), c.any(), c.any(), list, count, c.place()))
        }
        5 => {
            let (a, b) = (c.motion(), c.motion());
            call!(c, rk_connection_time(c.one(a), c.one(b), c.any(), c.place()))
        }
        _ => {
            let elector = drawn!(c, rk_cbl_elector {
                range, address, chain_up, elected, newcomer, may_extend; motion: c.motion()
            });
            let list = c.list(
                |c| drawn!(c, rk_cbl_neighbour { address, branch, follows; motion: c.motion() }),
            );
            let (list, count) = c.structs(list);
            call!(c, rk_select_cbl(c.sized(elector), list, count, c.sized_place()))
        }
    };
}

pub fn mpr_neighbours(c: &mut Caller) -> (*mut rk_mpr_neighbour, usize) {
    let list = c.list(|c| {
        let links = c.words();
        drawn!(c, rk_mpr_neighbour { address, willingness; links: links.0, link_count: links.1 })
    });
    c.structs(list)
}

fn cluster_neighbours(c: &mut Caller) -> (*mut rk_cluster_neighbour, usize) {
    let list = c.list(|c| {
        let (near, far) = (c.words(), c.words());
        drawn!(c, rk_cluster_neighbour {
            weight, address, head;
            near_heads: near.0, near_count: near.1, far_heads: far.0, far_count: far.1
        })
    });
    c.structs(list)
}
