//! Runs a plan: nodes come and go as its trace says, its traffic is sent, and samples are taken.

use super::agenda::Kind;
use super::battery::Power;
use super::mac::{Data, Mac};
use super::network::{Network, Setup};
use crate::channel::Channel;
use crate::experiment::settings::{IDLE_POWER, POSITION_ERROR, RX_POWER, TX_POWER};
use crate::experiment::{Beacons, Error, Packet, Plan, Traffic, address_of};
use crate::metrics::{Recorder, Results};
use crate::protocol::{Config, Node};
use crate::types::Time;

const MTU: usize = 1500;
const TICK: Time = Time::from_nanos(1);
/// In how many steps the progress is reported.
const PROGRESS_STEPS: i64 = 200;

pub(super) struct Road<R> {
    network: Network<Channel, R, Recorder>,
    traffic: Traffic,
    beacons: Beacons,
    /// Joules that all nodes had used at the first sample.
    used_in_warmup: Option<f64>,
}

impl<R: Mac<Channel>> Road<R> {
    pub fn new(plan: Plan, radio: R) -> Result<Self, Error> {
        let run = &plan.run;
        let setup = Setup {
            protocol: plan.protocol.protocol(),
            first_address: address_of(0),
            mtu: MTU,
            reports_signal: plan.any_config(Config::uses_signal),
            has_warnings: plan.has_warnings_to_send(),
            power: Power {
                sending: run.get(TX_POWER),
                receiving: run.get(RX_POWER),
                idle: run.get(IDLE_POWER),
            },
        };
        let batteries = (0..plan.trace.tracks().len()).map(|node| plan.battery(node));
        let recorder = Recorder::new(plan.clone())?;
        let mut network =
            Network::new(setup, plan.start, batteries, plan.channel(), radio, recorder);
        for (node, track) in plan.trace.tracks().iter().enumerate() {
            if let Some((from, _)) =
                track.spells().find(|(from, to)| *to >= plan.start && *from < plan.stop)
            {
                network.agenda.schedule(from.max(plan.start), Kind::Arrive, node);
            }
        }
        Ok(Road {
            network,
            traffic: Traffic::new(&plan),
            beacons: Beacons::new(&plan),
            used_in_warmup: None,
        })
    }

    pub fn run(mut self, mut progress: impl FnMut(f64)) -> Result<Results, Error> {
        let (start, stop) = (self.plan().start, self.plan().stop);
        self.schedule(Some(start), Kind::Progress);
        self.schedule(self.traffic.next_time(), Kind::Send);
        self.schedule(self.beacons.next_time(), Kind::Beacon);
        self.schedule(self.network.observer.next_sample_time(), Kind::Sample);
        while let Some((kind, node)) = self.network.run_until(stop)? {
            match kind {
                Kind::Leave => self.leave(node)?,
                Kind::Arrive => self.arrive(node)?,
                Kind::Send => self.send()?,
                Kind::Beacon => self.send_beacons(),
                Kind::Sample => self.sample(),
                Kind::Progress => {
                    let now = self.network.now;
                    progress((now - start).as_secs_f64() / (stop - start).as_secs_f64());
                    self.schedule(Some(now + TICK.max((stop - start) / PROGRESS_STEPS)), kind);
                }
                Kind::Mac | Kind::Timer => {}
            }
        }
        self.network.now = stop;
        let used = self.network.energy_used() - self.used_in_warmup.unwrap_or(0.0);
        self.network.observer.add_energy(used);
        if let Some(busy) = self.network.busy_time() {
            self.network.observer.add_busy_time(busy);
        }
        (0..self.network.hosts.len()).for_each(|index| self.retire(index));
        progress(1.0);
        self.network.observer.finish()
    }

    fn plan(&self) -> &Plan {
        &self.network.observer.plan
    }

    fn schedule(&mut self, at: Option<Time>, kind: Kind) {
        at.into_iter().for_each(|at| self.network.agenda.schedule(at, kind, 0));
    }

    fn make_node(&self, index: usize) -> Result<Node, Error> {
        let plan = self.plan();
        let mut node = Node::new(plan.config_of(index), plan.rng(b'n', index).next_u64())?;
        node.set_weight(plan.weight(index))?;
        node.set_position_error(plan.run.get(POSITION_ERROR))?;
        if let Some((log, topics)) =
            plan.log.as_ref().and_then(|log| Some((log.clone(), log.topics_of(index)?)))
        {
            node.set_log(topics, move |entry| {
                log.write(entry.time, index, entry.topic, entry.text)
            });
        }
        Ok(node)
    }

    fn arrive(&mut self, index: usize) -> Result<(), Error> {
        if self.network.hosts[index].node.is_none() {
            self.network.install(index, self.make_node(index)?);
        }
        // A node is still present at the last instant of its spell.
        let now = self.network.now;
        let end =
            self.plan().trace.tracks()[index].spells().map(|(_, to)| to).find(|&to| to >= now);
        self.network.agenda.schedule(end.unwrap_or(now) + TICK, Kind::Leave, index);
        Ok(self.network.switch_on(index)?)
    }

    fn leave(&mut self, index: usize) -> Result<(), Error> {
        self.network.switch_off(index)?;
        let spells = self.plan().trace.tracks()[index].spells();
        let back = spells.map(|(from, _)| from).find(|&from| from >= self.network.now);
        match back.filter(|_| !self.network.medium.is_dead(index)) {
            Some(back) => self.network.agenda.schedule(back, Kind::Arrive, index),
            None => self.retire(index),
        }
        Ok(())
    }

    fn retire(&mut self, index: usize) {
        if let Some(node) = self.network.hosts[index].node.take() {
            self.network.observer.add_counters(node.counters().iter());
            for warning in node.warnings() {
                self.network.observer.warn(format!("{} {warning}", node.protocol().name()));
            }
        }
    }

    fn send(&mut self) -> Result<(), Error> {
        let network = &mut self.network;
        while let Some(Packet { id, source, destination, scope, bytes, class, .. }) =
            network.observer.take_packet(network.now, &mut self.traffic, &mut network.medium)
        {
            if let Some(destination) = destination {
                network.send_data(Data {
                    id,
                    source,
                    destination,
                    bytes,
                    class,
                    hops: 0,
                    handle: 0,
                })?;
            } else {
                let mut payload = id.to_be_bytes().to_vec();
                payload.resize(bytes, 0);
                network.broadcast(source, scope, &payload)?;
            }
        }
        self.schedule(self.traffic.next_time(), Kind::Send);
        Ok(())
    }

    fn send_beacons(&mut self) {
        let network = &mut self.network;
        while let Some(beacon) =
            network.observer.take_beacon(network.now, &mut self.beacons, &mut network.medium)
        {
            network.send_beacon(beacon);
        }
        self.schedule(self.beacons.next_time(), Kind::Beacon);
    }

    fn sample(&mut self) {
        self.used_in_warmup.get_or_insert_with(|| self.network.energy_used());
        let Network { now, hosts, medium, observer, .. } = &mut self.network;
        observer.sample(*now, medium, |index| hosts[index].view(*now));
        self.schedule(self.network.observer.next_sample_time(), Kind::Sample);
    }
}
