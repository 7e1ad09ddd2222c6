//! Configurations, and whole nodes that hear each other.

use relaykit::ffi::*;
use relaykit::protocol::{Config, Protocol};

use crate::caller::{Caller, Slot};
use crate::schemes::scheme;

pub const COUNTERS: &[&str] =
    &["malformed", "over_limit", "refused_relays", "uncovered", "scheme_failures"];

pub struct Nodes {
    pub config: Slot<rk_config>,
    /// That of `config`, or the nearest to it, which names settings to try.
    protocol: &'static Protocol,
    nodes: [Slot<rk_node>; 3],
}

impl Nodes {
    pub fn new() -> Nodes {
        let nodes = std::array::from_fn(|_| Slot::new(rk_node_free));
        Nodes { config: Slot::new(rk_config_free), protocol: &Protocol::all()[0], nodes }
    }

    pub fn configure(&mut self, c: &mut Caller) {
        let place = self.config.renew(c);
        let protocol = Protocol::all().get(c.input.below(Protocol::all().len() + 3));
        self.protocol = protocol.unwrap_or(&Protocol::all()[0]);
        match protocol {
            Some(protocol) => call!(c, rk_config_new(c.word(&[protocol.name()]), place)),
            None => call!(c, rk_config_new_scheme(scheme(c), place)),
        };
        let settings: Vec<_> = Config::new(self.protocol.name()).unwrap().settings().collect();
        for _ in 0..c.input.below(4) {
            let (config, setting, (text, room)) =
                (self.config.get(c), c.input.pick(&settings), c.buffer());
            let (name, value) = (c.word(&[setting.name()]), c.input.value(&setting.accepts()));
            call!(c, rk_config_set(config, name, c.word(&[&value])));
            call!(c, rk_config_get(config, name, text, room, c.place()));
            call!(c, rk_config_describe(config, c.any(), c.any(), text, room, c.place()));
            call!(c, rk_protocol_describe(c.any(), c.any(), text, room, c.place()));
            call!(c, rk_config_info(config, c.sized_place()));
            let (bytes, length) = c.bytes();
            call!(c, rk_config_name_messages(config, bytes, length, text, room, c.place()));
        }
    }

    pub fn step(&mut self, c: &mut Caller) {
        if self.config.is_empty() || c.input.rarely() {
            self.configure(c);
        }
        let (at, now) = (c.input.below(self.nodes.len()), c.now());
        if self.nodes[at].is_empty() || c.input.rarely() {
            call!(c, rk_node_new(self.config.get(c), c.any(), self.nodes[at].renew(c)));
            call!(c, rk_node_interface_up(self.nodes[at].get(c), now, 0, at as u32 + 1, 1500));
        }
        let node = self.nodes[at].get(c);
        if c.input.rarely() {
            call!(c, rk_node_configure(node, now, self.config.get(c)));
        }
        match c.input.below(5) {
            4 => forward(c, node, now),
            0 => self.exchange(c, node, now),
            1 => self.tell(c, node, now),
            2 => look(c, node, now),
            _ => self.nodes.iter().for_each(|node| {
                let node = node.get(c);
                self.exchange(c, node, now)
            }),
        }
    }

    /// Runs a node's timers, and gives what it sends to all the nodes.
    fn exchange(&self, c: &mut Caller, node: *mut rk_node, now: i64) {
        call!(c, rk_node_timeout(node, now));
        let (datagram, (bytes, room)) = (c.sized_place(), c.buffer());
        for _ in 0..8 {
            if !call!(c, rk_node_poll_datagram(node, datagram, bytes, room)) {
                break;
            }
            for other in &self.nodes {
                call!(c, rk_node_receive(other.get(c), now, datagram));
            }
        }
    }

    fn tell(&self, c: &mut Caller, node: *mut rk_node, now: i64) {
        match c.input.below(15) {
            0 => call!(c, rk_node_interface_up(node, now, c.any(), c.any(), c.any())),
            1 => call!(c, rk_node_interface_down(node, now, c.any())),
            2 => {
                let motion = c.motion();
                call!(c, rk_node_set_motion(node, now, c.one(motion)))
            }
            3 => call!(c, rk_node_set_energy(node, c.any())),
            4 => call!(c, rk_node_set_weight(node, c.any())),
            5 => call!(c, rk_node_add_network(node, c.any(), c.any())),
            6 => call!(c, rk_node_remove_network(node, c.any(), c.any())),
            7 => call!(c, rk_node_link_failed(node, now, c.any(), c.any())),
            8 => {
                let (bytes, port) =
                    (c.bytes(), if c.input.rarely() { c.any() } else { self.protocol.port() });
                let datagram = drawn!(c, rk_datagram {
                    interface_id, source, destination, ttl;
                    port: port, payload: bytes.0, length: bytes.1
                });
                call!(c, rk_node_receive(node, now, c.sized(datagram)))
            }
            10 => call!(c, rk_node_set_log(node, c.any(), Some(read_entry), std::ptr::null_mut())),
            11 => call!(c, rk_node_unicast_ended(node, now, c.any(), c.any(), c.any(), c.any())),
            12 => call!(c, rk_node_set_position_error(node, c.any())),
            13 => {
                let packet =
                    drawn!(c, rk_data_packet { id, source, destination, forwarded, failures });
                let header = std::array::from_fn(|_| c.input.byte());
                let carried =
                    drawn!(c, rk_carried { x, y, header_length, has_destination; header: header });
                call!(
                    c,
                    rk_node_route_carried(
                        node,
                        now,
                        c.sized(packet),
                        c.sized(carried),
                        c.place(),
                        c.sized_place()
                    )
                )
            }
            9 => {
                let packet = drawn!(
                    c,
                    rk_data_packet {
                        id,
                        source,
                        destination,
                        forwarded,
                        previous_hop,
                        interface_id
                    }
                );
                call!(
                    c,
                    rk_node_route_packet(node, now, c.sized(packet), c.place(), c.sized_place())
                )
            }
            _ => {
                let (scope, (bytes, length)) =
                    (drawn!(c, rk_scope { kind, chain, x, y, radius }), c.bytes());
                call!(c, rk_node_send(node, now, c.sized(scope), bytes, length, c.place()))
            }
        };
    }
}

/// Drives the data plane.
fn forward(c: &mut Caller, node: *mut rk_node, now: i64) {
    let (trailer, flags) = (c.bytes(), c.input.below(65) as u32);
    let packet = drawn!(c, rk_packet {
        handle, id, source, destination, length, previous_hop, hops_left, deadline, x, y, fragment_start, gateway;
        flags: flags, trailer: trailer.0, trailer_length: trailer.1
    });
    match c.input.below(6) {
        0 | 1 => call!(c, rk_node_submit(node, now, c.sized(packet))),
        2 => {
            let (packet, outcome) = (c.sized(packet), c.input.below(5) as u32);
            let frame =
                drawn!(c, rk_frame { neighbour, attempts; outcome: outcome, packet: packet });
            call!(c, rk_node_frame_ended(node, now, c.sized(frame)))
        }
        3 => {
            let frame = drawn!(c, rk_frame {
                interface_id, neighbour, outcome, attempts; datagram: trailer.0, datagram_length: trailer.1
            });
            call!(c, rk_node_frame_ended(node, now, c.sized(frame)))
        }
        4 => call!(c, rk_node_flood_packet(node, now, trailer.0, trailer.1, c.any(), c.place())),
        _ => {
            call!(c, rk_node_flood_room(node, c.place()))
                && call!(c, rk_node_set_load(node, c.any(), c.any()))
        }
    };
    let (bytes, room) = c.buffer();
    call!(c, rk_node_poll(node, c.sized_place(), bytes, room));
}

unsafe extern "C" fn read_entry(entry: *const rk_log_entry, _user: *mut std::ffi::c_void) {
    let text = unsafe { std::ffi::CStr::from_ptr((*entry).text) };
    assert!(text.to_str().is_ok_and(|text| !text.is_empty()));
}

fn look(c: &mut Caller, node: *mut rk_node, now: i64) {
    match c.input.below(9) {
        7 => {
            let (text, room) = c.buffer();
            call!(c, rk_node_warning(node, c.input.below(3), text, room, c.place()))
        }
        8 => {
            let tuples = c.list(|c| drawn!(c, rk_tuple { kind }));
            let (tuples, room) = c.structs(tuples);
            call!(c, rk_node_tuples(node, now, tuples, room, c.place()))
        }
        0 => {
            let (bytes, room) = c.buffer();
            call!(c, rk_node_poll_event(node, c.sized_place(), bytes, room))
        }
        1 => call!(c, rk_node_deadline(node, c.place())),
        2 => call!(c, rk_node_route(node, now, c.any(), c.sized_place())),
        3 => {
            let routes = c.list(|c| drawn!(c, rk_route { hops }));
            let (routes, room) = c.structs(routes);
            call!(c, rk_node_routes(node, now, routes, room, c.place()))
        }
        4 => call!(c, rk_node_view(node, now, c.sized_place())),
        5 => {
            let (addresses, room) = c.buffer();
            call!(c, rk_node_list(node, now, c.any(), addresses, room, c.place()))
        }
        _ => call!(c, rk_node_counter(node, c.word(COUNTERS), c.place())),
    };
}
