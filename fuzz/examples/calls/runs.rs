//! Traces, scenarios and the runs that a host's simulator reports to.
//!
//! No path comes from the input: the only files that are opened are the fuzzers' seeds.

use std::ffi::c_char;

use relaykit::ffi::*;
use relaykit::protocol::Protocol;
use relaykit::trace::Scenario;
use relaykit_fuzz::VALUES;

use crate::caller::{Caller, Slot};
use crate::nodes::COUNTERS;

const SEEDS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/seeds/traces");
const FILES: &[&str] = &["table.csv", "fcd.xml", "movement.tcl", "bonn.movements", "missing"];
const READ_KEYS: &[&str] = &["coordinates", "encoding", "decimal", "max_gap", "max_samples"];
#[rustfmt::skip]
const RUN_KEYS: &[&str] = &[
    "seed", "range", "start", "warmup", "stop", "snapshot", "flows", "rate", "packet_size",
    "broadcasts", "broadcast_size", "sample_interval", "energy", "energy_spread", "tx_power",
    "hello", "replay", "mac", "max_gap", "position_error", "beacon_rate", "stated_range", "",
];
const REASONS: &[&str] = &["no_route", "search_failed", "link", "arp", "queue", "ttl", "other"];
/// For scenarios. A larger one is valid and only slow.
const SMALL_VALUES: &[&str] =
    &["1", "0", "2", "0.5", "30", "100", "1e-9", "-1", "nan", "1e300", ""];

pub struct Runs {
    run: Slot<rk_run>,
    trace: Slot<rk_trace>,
    buildings: Slot<rk_buildings>,
}

impl Runs {
    pub fn new() -> Runs {
        Runs {
            run: Slot::new(rk_run_free),
            trace: Slot::new(rk_trace_free),
            buildings: Slot::new(rk_buildings_free),
        }
    }

    pub fn step(&mut self, c: &mut Caller, config: &Slot<rk_config>) {
        if self.run.is_empty() || c.input.rarely() {
            let protocol = Protocol::all()[c.input.below(Protocol::all().len())].name();
            let mut given = vec![format!("trace={SEEDS}/{}", c.input.pick(FILES))];
            given.extend(config.is_empty().then(|| format!("protocol={protocol}")));
            let (options, count) = options(c, given, RUN_KEYS, VALUES);
            call!(c, rk_run_new(config.get(c), options, count, self.run.renew(c)));
        }
        let (run, (text, room)) = (self.run.get(c), c.buffer());
        let mut due = 0;
        match c.input.below(19) {
            0 => call!(c, rk_run_get(run, c.word(RUN_KEYS), text, room, c.place())),
            1 if c.input.rarely() => call!(c, rk_run_span(run, c.place(), c.place())),
            1 => call!(c, rk_run_protocol_setting(run, c.any(), text, room, c.place())),
            2 => call!(c, rk_run_warnings(run, text, room, c.place())),
            3 => call!(c, rk_run_describe_node(run, c.any(), c.sized_place())),
            4 | 5 => {
                call!(c, rk_run_next_send(run, &mut due));
                call!(c, rk_run_take_send(run, near(c, due), c.sized_place()))
            }
            6 | 7 => {
                let (view, (relays, count)) =
                    (drawn!(c, rk_view { role, head, chain_up, chain_down }), c.words());
                call!(c, rk_run_add_view(run, c.any(), c.sized(view), relays, count))
            }
            8 | 9 => {
                call!(c, rk_run_next_sample(run, &mut due));
                call!(c, rk_run_sample(run, near(c, due)))
            }
            10..13 => {
                let (names, bytes) = (c.input.pick(&[REASONS, COUNTERS]), c.bytes());
                let record = drawn!(c, rk_record {
                    kind, node, id, count, joules;
                    name: c.word(names), payload: bytes.0, length: bytes.1
                });
                call!(c, rk_run_next_sample(run, &mut due));
                call!(c, rk_run_record(run, near(c, due), c.sized(record)))
            }
            13 => call!(c, rk_run_results(run, c.any(), text, room, c.place())),
            14 => self.new_trace(c, run),
            16 => call!(c, rk_run_best_hop(run, c.now(), c.any(), c.any(), c.place())),
            17 if c.input.rarely() => {
                let (mut config, mut copy) = (Slot::new(rk_config_free), Slot::new(rk_config_free));
                call!(c, rk_run_config(run, c.any(), config.renew(c)));
                call!(c, rk_config_copy(config.get(c), copy.renew(c)))
            }
            17 if c.input.rarely() => call!(c, rk_run_buildings(run, self.buildings.renew(c))),
            17 => {
                let path = format!(
                    "{SEEDS}/../surroundings/{}",
                    c.input.pick(&["shapes.xml", "degrees.xml", "units.csv"])
                );
                call!(
                    c,
                    rk_buildings_open(c.exactly(path), self.trace.get(c), self.buildings.renew(c))
                )
            }
            18 => {
                let buildings = self.buildings.get(c);
                call!(c, rk_buildings_warnings(buildings, text, room, c.place()));
                call!(
                    c,
                    rk_buildings_loss(
                        buildings,
                        c.any(),
                        c.any(),
                        c.any(),
                        c.any(),
                        c.any(),
                        c.any(),
                        c.place()
                    )
                )
            }
            _ => {
                let trace = self.trace.get(c);
                call!(c, rk_trace_summarise(trace, c.sized_place()));
                call!(c, rk_trace_warnings(trace, text, room, c.place()));
                call!(c, rk_trace_id(trace, c.any(), text, room, c.place()));
                call!(c, rk_trace_leg(trace, c.any(), c.now(), c.sized_place()))
            }
        };
    }

    fn new_trace(&mut self, c: &mut Caller, run: *mut rk_run) -> bool {
        let place = self.trace.renew(c);
        match c.input.below(3) {
            0 => call!(c, rk_run_trace(run, place)),
            1 => {
                let path = format!("{SEEDS}/{}", c.input.pick(FILES));
                let (options, count) = options(c, Vec::new(), READ_KEYS, VALUES);
                call!(c, rk_trace_open(c.exactly(path), options, count, place))
            }
            _ => {
                let name = c.input.pick(&Scenario::names().collect::<Vec<_>>()).0;
                let settings = Scenario::new(name).unwrap().settings();
                let keys: Vec<_> =
                    settings.iter().map(|setting| setting.name).chain([""]).collect();
                let (options, count) = options(c, Vec::new(), &keys, SMALL_VALUES);
                let stop = c.input.pick(&[3_000_000_000, 1, 0, -1, i64::MAX, i64::MIN]);
                call!(c, rk_trace_generate(c.word(&[name]), options, count, c.any(), stop, place))
            }
        }
    }
}

/// Usually the time that the run asked for.
fn near(c: &mut Caller, due: i64) -> i64 {
    if c.input.rarely() { c.now() } else { due }
}

fn options(
    c: &mut Caller,
    mut given: Vec<String>,
    keys: &[&str],
    values: &[&str],
) -> (*mut *const c_char, usize) {
    for _ in 0..c.input.below(5) {
        given.push(format!("{}={}", c.input.pick(keys), c.input.pick(values)));
    }
    let texts = given.into_iter().map(|text| c.exactly(text)).collect();
    c.array(texts)
}
