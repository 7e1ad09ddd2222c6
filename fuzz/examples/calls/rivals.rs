//! The decision functions and codecs of `olsr-etx`, the relay sets of RFC 6621, `cbf` and `gpsr`.

use relaykit::ffi::*;

use crate::caller::Caller;
use crate::select::mpr_neighbours;

pub fn step(c: &mut Caller) {
    let (own, (out, room), mut length) = (c.any(), c.buffer::<u8>(), 0);
    match c.input.below(9) {
        0 => {
            let ((list, count), (routers, known)) = (mpr_neighbours(c), routers(c));
            call!(c, rk_select_ecds(own, list, count, routers, known, c.place()))
        }
        1 => {
            let (list, count) = routers(c);
            call!(c, rk_select_mpr_cds(own, c.any(), list, count, c.place()))
        }
        2 => {
            let list = c.list(|c| {
                let (links, link_count) = links(c);
                drawn!(c, rk_etx_neighbour { willingness; link: link(c), links: links, link_count: link_count })
            });
            let ((list, count), (relays, room)) = (c.structs(list), c.buffer());
            call!(c, rk_select_etx(own, list, count, c.any(), relays, room, c.place()))
        }
        3 => call!(c, rk_etx_cost(c.any(), c.any(), c.place())),
        4 => call!(c, rk_cbf_wait(c.any(), c.any(), c.any(), c.any(), c.place())),
        5 => {
            let (here, list, header) = (station(c), c.list(station), header(c));
            let (list, count) = c.array(list);
            call!(
                c,
                rk_select_gpsr(c.one(here), list, count, c.any(), own, c.sized(header), c.place())
            )
        }
        6 => {
            let ((list, count), kind) = (links(c), c.input.pick(&[RK_ETX_HELLO, RK_ETX_TC, 0]));
            let body = drawn!(c, rk_etx_body { interval, ansn, lower_border, willingness; message_type: kind, links: list, link_count: count });
            let encoded = call!(c, rk_etx_encode(c.sized(body), out, room, &mut length));
            let ((bytes, length), (list, room)) =
                (if encoded { (out, length) } else { c.bytes() }, c.buffer());
            call!(c, rk_etx_decode(kind, bytes, length, c.sized_place(), list, room))
        }
        7 => {
            let header = header(c);
            let encoded = call!(c, rk_gpsr_encode(c.sized(header), out, room, &mut length));
            let (bytes, length) = if encoded { (out, length) } else { c.bytes() };
            call!(c, rk_gpsr_decode(bytes, length, c.sized_place()))
        }
        _ => {
            let payload = c.bytes();
            let message = drawn!(c, rk_geo_message {
                source, sequence, hop_count, message_type; position: point(c), payload: payload.0, payload_length: payload.1
            });
            let encoded = call!(c, rk_geo_encode(c.sized(message), out, room, &mut length));
            let (bytes, length) = if encoded { (out, length) } else { c.bytes() };
            call!(c, rk_geo_decode(bytes, length, c.sized_place()))
        }
    };
}

fn routers(c: &mut Caller) -> (*mut rk_smf_router, usize) {
    let list = c.list(|c| drawn!(c, rk_smf_router { address, priority, selects }));
    c.array(list)
}

fn link(c: &mut Caller) -> rk_etx_link {
    drawn!(c, rk_etx_link { address, quality, neighbour_quality, link_code })
}

fn links(c: &mut Caller) -> (*mut rk_etx_link, usize) {
    let list = c.list(link);
    c.array(list)
}

pub fn point(c: &mut Caller) -> rk_point {
    drawn!(c, rk_point { x, y })
}

pub fn station(c: &mut Caller) -> rk_station {
    drawn!(c, rk_station { address; position: point(c) })
}

fn header(c: &mut Caller) -> rk_gpsr_header {
    drawn!(c, rk_gpsr_header {
        perimeter; destination: point(c), entered: point(c), face: point(c), sender: station(c), first_edge: [c.any(), c.any()]
    })
}
