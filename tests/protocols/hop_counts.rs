//! OLSR against the true hop counts that setdest wrote into a public movement file.

use relaykit::protocol::{Config, Datagram, Node};
use relaykit::trace::{ReadOptions, Trace};
use relaykit::types::{Addr, Time};

const RANGE: f64 = 250.0;

#[test]
#[ignore = "needs the public samples"]
fn olsrs_hop_counts_equal_the_god_lines() {
    let path = crate::common::sample("ns2/setdest-670x670-50.tcl");
    let (trace, end) = (Trace::open(&path, &ReadOptions::default()).unwrap(), Time::from_secs(40));
    let tracks = trace.tracks();
    let position = |node: usize| tracks[node].motion_at(end).unwrap().position;
    let addr = |node: usize| Addr(tracks[node].id().parse::<u32>().unwrap() + 1);
    let config = Config::new("olsr").unwrap();
    let mut nodes: Vec<_> =
        (0..tracks.len()).map(|node| Node::new(&config, node as u64).unwrap()).collect();
    for (index, node) in nodes.iter_mut().enumerate() {
        node.interface_up(Time::ZERO, 0, addr(index), 1500).unwrap();
    }
    let next =
        |nodes: &[Node]| (0..nodes.len()).map(|node| (nodes[node].deadline().unwrap(), node)).min();
    while let Some((now, from)) = next(&nodes).filter(|(now, _)| *now < end) {
        nodes[from].handle_timeout(now).unwrap();
        while let Some(payload) = nodes[from].poll_datagram().map(|sent| sent.payload.to_vec()) {
            let datagram = Datagram::new(0, addr(from), Addr::BROADCAST, 698, 1, &payload);
            for to in (0..nodes.len())
                .filter(|&to| to != from && position(to).distance(position(from)) <= RANGE)
            {
                nodes[to].handle_datagram(now, &datagram).unwrap();
            }
        }
    }

    let text = std::fs::read_to_string(path).unwrap();
    let lines: Vec<_> =
        text.lines().filter_map(|line| line.strip_prefix("$god_ set-dist ")).collect();
    assert_eq!(lines.len(), 50 * 49 / 2);
    for line in lines {
        let numbers: Vec<u32> = line.split_whitespace().map(|word| word.parse().unwrap()).collect();
        for (from, to) in [(numbers[0], numbers[1]), (numbers[1], numbers[0])] {
            let node = (0..tracks.len()).find(|&node| addr(node) == Addr(from + 1)).unwrap();
            let route = nodes[node].route(end, Addr(to + 1)).unwrap();
            assert_eq!(route.map(|route| route.hops), Some(numbers[2]), "{from} to {to}");
        }
    }
}
