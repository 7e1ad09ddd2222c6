//! Runs a protocol on a list of links, with no delay or loss.

use super::battery::Power;
use super::mac::Ideal;
use super::network::{Network, Setup};
use super::observer::Observer;
use crate::protocol::{Config, Error, Node, View};
use crate::trace::Graph;
use crate::types::{Addr, Time};

/// Passes on the faults of a user's scheme, each with its node.
struct Faults<F>(F);

impl<F: FnMut(usize, &str)> Observer for Faults<F> {
    fn scheme_fault(&mut self, _now: Time, node: usize, fault: &str) {
        self.0(node, fault);
    }
}

/// Each node's view after `length`. The nodes' addresses count from `first_address`.
pub(crate) fn run_on_graph(
    graph: &Graph,
    config: &Config,
    first_address: Addr,
    length: Time,
    on_fault: impl FnMut(usize, &str),
) -> Result<Vec<View>, Error> {
    let (protocol, count) = (config.protocol(), graph.names().len());
    let setup = Setup {
        protocol,
        first_address,
        mtu: u16::MAX.into(),
        reports_signal: false,
        has_warnings: false,
        power: Power::default(),
    };
    let batteries = std::iter::repeat_n(f64::INFINITY, count);
    let mut network =
        Network::new(setup, Time::ZERO, batteries, graph, Ideal::instant(), Faults(on_fault));
    for index in 0..count {
        network.install(index, Node::new(config, index as u64)?.without_routes());
        network.switch_on(index)?;
    }
    network.run_until(length + Time::from_nanos(1))?;
    Ok(network.hosts.iter_mut().map(|host| host.view(length)).collect())
}
