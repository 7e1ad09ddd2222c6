//! The parameters and optional hooks of users' schemes.

use std::sync::{Arc, Mutex};

use proptest::prelude::*;
use relaykit::protocol::custom::{
    Carries, Choice, Flood, FloodKind, Forwarding, Hooks, Outline, Parameter, Scheme, Surroundings,
};
use relaykit::protocol::{Config, Event, Role, Scope};
use relaykit::types::{Addr, Motion, Point, Time};

use super::net::*;

type Shared<F> = Option<Arc<F>>;

/// A scheme from closures.
#[derive(Clone, Default)]
#[allow(clippy::type_complexity)]
struct Parts {
    elect: Shared<dyn Fn(&Surroundings, &mut Choice) + Send + Sync>,
    cost: Shared<dyn Fn(Addr, Addr) -> f64 + Send + Sync>,
    forward: Shared<dyn Fn(&Surroundings, &Flood) -> Forwarding + Send + Sync>,
}

impl Scheme for Parts {
    fn elect(&mut self, around: &Surroundings, choice: &mut Choice) -> Result<(), String> {
        self.elect.as_ref().unwrap()(around, choice);
        Ok(())
    }

    fn cost(&mut self, around: &Surroundings, costs: &mut [f64]) -> Result<(), String> {
        for (cost, peer) in costs.iter_mut().zip(&around.neighbours) {
            *cost = self.cost.as_ref().unwrap()(around.own, peer.addr);
        }
        Ok(())
    }

    fn forward(&mut self, around: &Surroundings, flood: &Flood) -> Result<Forwarding, String> {
        Ok(self.forward.as_ref().unwrap()(around, flood))
    }
}

fn configured(outline: Outline, parts: Parts) -> Config {
    Config::with_scheme(outline, move || parts.clone()).unwrap()
}

fn electing(
    change: impl FnOnce(&mut Outline),
    elect: impl Fn(&Surroundings, &mut Choice) + Send + Sync + 'static,
) -> Config {
    let mut outline = Outline::new("electing", Hooks::ELECT);
    change(&mut outline);
    configured(outline, Parts { elect: Some(Arc::new(elect)), ..Parts::default() })
}

fn costing(cost: impl Fn(Addr, Addr) -> f64 + Send + Sync + 'static) -> Config {
    let parts = Parts { cost: Some(Arc::new(cost)), ..Parts::default() };
    configured(Outline::new("costing", Hooks::COST), parts)
}

fn forwarding(
    protocol: &str,
    forward: impl Fn(&Surroundings, &Flood) -> Forwarding + Send + Sync + 'static,
) -> Config {
    let mut outline = Outline::new("forwarding", Hooks::FORWARD);
    outline.protocol = protocol.into();
    configured(outline, Parts { forward: Some(Arc::new(forward)), ..Parts::default() })
}

fn net_of(config: &Config, nodes: usize, edges: &[(usize, usize)]) -> Net {
    Net::of(&vec![config.clone(); nodes], edges, 1)
}

const LINE: [(usize, usize); 3] = [(0, 1), (1, 2), (2, 3)];
/// Node 0 reaches 3 by way of 1 or 2, which hear each other.
const DIAMOND: [(usize, usize); 5] = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)];

fn as_by_default(_: &Surroundings, flood: &Flood) -> Forwarding {
    if flood.by_default { Forwarding::Yes } else { Forwarding::No }
}

#[test]
fn a_scheme_that_changes_nothing_sends_the_protocols_own_bytes() {
    let pairs = [
        (electing(|_| {}, |around, _| assert!(around.random()() < 1.0)), "olsr"),
        (forwarding("olsr", as_by_default), "olsr"),
        (forwarding("aodv", as_by_default), "aodv"),
    ];
    for (scheme, protocol) in pairs {
        let [ours, theirs] = [scheme, config(protocol, &[])].map(|config| {
            let mut net = net_of(&config, 4, &LINE);
            assert_eq!(net.run(30.0).travel(0, 3), Some(vec![0, 1, 2, 3]));
            net.log
        });
        assert!(ours == theirs, "{protocol}");
    }
}

#[test]
fn only_what_a_scheme_asks_for_goes_on_the_air() {
    let hello = |carries: Carries, extra: &'static [u8]| {
        let config =
            electing(|it| it.carries = carries, move |_, choice| choice.extra = extra.into());
        let mut net =
            Net::moving(&config, vec![Motion::new(Point::new(0.0, 0.0), 1.0, 0.0)], 100.0, 1);
        net.nodes[0].set_energy(5.0).unwrap();
        net.run(10.0).log.last().unwrap().payload.len()
    };
    // The companion has a message's header and a word of its own.
    let (bare, companion) = (hello(Carries::empty(), b""), 12 + 4);
    assert_eq!(bare, 4 + 12 + 4);
    assert_eq!(hello(Carries::MOTION, b""), bare + companion + 4);
    assert_eq!(hello(Carries::all(), b""), bare + companion + 8);
    assert_eq!(hello(Carries::empty(), b"abcde"), bare + companion + 8);
}

#[test]
fn parameters_are_settings_and_change_in_a_running_node() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let record = seen.clone();
    let mut whole = Parameter::new("k", 2.0, 1.0, 5.0);
    whole.is_whole = true;
    let mut config = electing(
        |it| it.parameters = vec![Parameter::new("alpha", 0.3, 0.0, 1.0), whole],
        move |around, _| record.lock().unwrap().clone_from(&around.parameters),
    );
    let mut net = net_of(&config, 1, &[]);
    net.run(3.0);
    assert_eq!(*seen.lock().unwrap(), [0.3, 2.0]);
    let refusal = config.set("alpha", "1.5").unwrap_err().to_string();
    assert_eq!(refusal, r#"alpha cannot be "1.5": it takes a number from 0 to 1"#);
    assert!(config.set("k", "2.5").is_err());
    config.set("k", "4").unwrap();
    net.nodes[0].configure(net.now, &config).unwrap();
    net.run(3.0);
    assert_eq!(*seen.lock().unwrap(), [0.3, 4.0]);
}

#[test]
fn a_bad_outline_is_refused_with_the_cause() {
    let refusal = |hooks, protocol: &str, parameters: &[Parameter]| {
        let mut outline = Outline::new("bad", hooks);
        (outline.protocol, outline.parameters) = (protocol.into(), parameters.into());
        Config::with_scheme(outline, Parts::default).unwrap_err().to_string()
    };
    let named = |name| Parameter::new(name, 0.0, 0.0, 1.0);
    for (parameters, cause) in [
        (vec![named("hello_interval")], "hello_interval needs another name"),
        (vec![named("a"), named("a")], "a needs another name"),
        (vec![named("a=b")], "cannot be named"),
        (vec![Parameter::new("a", 2.0, 0.0, 1.0)], "is not from 0 to 1"),
        (vec![Parameter::new("a", 0.0, f64::NAN, 1.0)], "is not from NaN to 1"),
    ] {
        assert!(refusal(Hooks::ELECT, "olsr", &parameters).contains(cause), "{cause}");
    }
    assert!(refusal(Hooks::ELECT, "aodv", &[]).contains("has only forward"));
    assert!(refusal(Hooks::FORWARD, "dsr", &[]).contains("not in \"dsr\""));
    assert!(refusal(Hooks::WEIGHT | Hooks::COST, "olsr", &[]).contains("no other hook"));
}

#[test]
fn random_numbers_follow_the_seed_and_differ_between_nodes_and_calls() {
    let draws = |seed| {
        let drawn = Arc::new(Mutex::new(Vec::new()));
        let record = drawn.clone();
        let config =
            electing(|_| {}, move |around, _| record.lock().unwrap().push(around.random()()));
        Net::of(&vec![config; 4], &LINE, seed).run(500.0);
        drawn.lock().unwrap().clone()
    };
    let mut all = draws(1);
    assert!(all == draws(1) && all != draws(2));
    assert!((all.iter().sum::<f64>() / all.len() as f64 - 0.5).abs() < 0.04);
    all.sort_by(f64::total_cmp);
    assert!(all.windows(2).all(|pair| 0.0 <= pair[0] && pair[0] < pair[1] && pair[1] < 1.0));
}

#[test]
fn a_links_quality_is_the_share_of_packets_that_arrive() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let record = seen.clone();
    let config = electing(
        |_| {},
        move |around, _| {
            record
                .lock()
                .unwrap()
                .extend(around.neighbours.iter().map(|peer| peer.quality.unwrap()));
        },
    );
    let mut net = net_of(&config, 2, &[(0, 1)]);
    net.loss = 0.2;
    net.run(2000.0);
    let seen = seen.lock().unwrap();
    let mean = seen.iter().sum::<f64>() / seen.len() as f64;
    assert!((mean - 0.8).abs() < 0.04, "{mean}");
}

#[test]
fn a_node_that_elects_itself_is_every_neighbours_relay() {
    let config = electing(|_| {}, |around, choice| choice.elected = around.own == addr(2));
    let views = net_of(&config, 4, &DIAMOND).run(30.0).views();
    for (node, view) in views.iter().enumerate() {
        assert_eq!(view.relays, if node == 2 { vec![] } else { vec![addr(2)] });
        assert_eq!(view.role == Role::Relay, node == 2);
    }
}

#[test]
fn a_link_of_infinite_cost_is_not_used_and_a_cost_out_of_range_is_a_fault() {
    let avoiding =
        costing(|from, to| if (from, to) == (addr(0), addr(1)) { f64::INFINITY } else { 1.0 });
    let mut net = net_of(&avoiding, 4, &DIAMOND);
    assert_eq!(net.run(30.0).path(0, 1), Some(vec![0, 2, 1]));
    assert_eq!(net.path(1, 0), Some(vec![1, 0]));
    let mut net = net_of(&costing(|_, _| 0.5), 4, &DIAMOND);
    let is_fault = |(_, event): &(usize, Event)| matches!(event, Event::SchemeFault(text) if text.contains("cannot be 0.5"));
    assert!(net.run(10.0).events.iter().any(is_fault));
}

proptest! {
    #![proptest_config(crate::seeded::cases(12))]

    #[test]
    fn routes_are_the_cheapest_by_the_schemes_costs(graph in graphs(14)) {
        let cost = |from: usize, to: usize| (1 + (from * 7 + to * 13) % 20) as f64;
        let config = costing(move |from, to| cost(index(from), index(to)));
        let mut net = Net::of(&vec![config; graph.nodes], &graph.edges, graph.seed);
        net.run(40.0);
        let mut best = vec![f64::INFINITY; graph.nodes];
        best[0] = 0.0;
        for _ in 0..graph.nodes {
            for (from, to) in graph.edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
                best[to] = best[to].min(best[from] + cost(from, to));
            }
        }
        for (to, best) in best.into_iter().enumerate().skip(1) {
            let taken = net.path(0, to).map(|path| path.windows(2).map(|hop| cost(hop[0], hop[1])).sum());
            let taken = taken.unwrap_or(f64::INFINITY);
            // Two bytes carry each cost, to about a hundredth.
            prop_assert!(taken <= best * 1.02 && taken >= best, "{taken} against {best}");
        }
    }
}

#[test]
fn a_selfish_node_forwards_nothing() {
    for protocol in ["olsr", "aodv"] {
        let mut configs = vec![config(protocol, &[]); 4];
        configs[1] = forwarding(protocol, |_, _| Forwarding::No);
        let mut net = Net::of(&configs, &LINE, 1);
        assert_eq!(net.run(30.0).travel(0, 3), None, "{protocol}");
        if protocol == "olsr" {
            assert_eq!(net.send(0, Scope::All), [1]);
            assert_eq!(net.send(3, Scope::All), [1, 2]);
        }
    }
}

#[test]
fn a_flood_waits_as_long_as_the_scheme_says_and_a_second_copy_can_cancel_it() {
    for (protocol, kind) in [("olsr", FloodKind::Message), ("aodv", FloodKind::Request)] {
        let heard = Arc::new(Mutex::new(Vec::new()));
        let record = heard.clone();
        let config = forwarding(protocol, move |around, flood| {
            if flood.kind != kind {
                return as_by_default(around, flood);
            }
            let node = index(around.own);
            record.lock().unwrap().push((around.now, node, index(flood.sender), flood.copies));
            match flood.copies {
                1 => Forwarding::After(Time::from_millis(20 * node as i64)),
                _ => Forwarding::No,
            }
        });
        let mut config = config;
        if protocol == "aodv" {
            config.set("ttl_start", "5").unwrap();
        }
        let mut net = net_of(&config, 6, &[&DIAMOND[..], &[(3, 4), (4, 5)]].concat());
        net.run(30.0);
        match protocol {
            "olsr" => assert_eq!(net.send(0, Scope::All), [1, 2, 3, 4, 5]),
            _ => assert_eq!(net.travel(0, 5), Some(vec![0, 1, 3, 4, 5])),
        }
        let heard = heard.lock().unwrap();
        let copies = Vec::from_iter(
            heard.iter().take(4).map(|&(_, node, from, copies)| (node, from, copies)),
        );
        assert_eq!(copies, [(1, 0, 1), (2, 0, 1), (2, 1, 2), (3, 1, 1)], "{protocol}");
        // A link takes a millisecond.
        assert_eq!(heard[3].0 - heard[0].0, Time::from_millis(20 + 1));
        assert!(heard.iter().all(|&(_, _, from, _)| from != 2));
    }
}
