use std::collections::BTreeMap;

use super::control::Control;
use super::deliveries::Deliveries;
use super::optimum::Optimum;
use super::reception::Reception;
use super::records::Records;
use super::replay::{Replay, Totals};
use super::results::Values;
use super::structure::{Census, Sample, Seen};
use super::{Loss, Results};
use crate::channel::Channel;
use crate::experiment::settings::SAMPLE_INTERVAL;
use crate::experiment::{Beacon, Beacons, Error, Packet, Plan, Traffic};
use crate::protocol::View;
use crate::types::Time;

/// The most warnings that are kept. The counters have all of a scheme's faults.
#[cfg(feature = "sim")]
const MAX_WARNINGS: usize = 5;

/// What a frame on the air is for. Safety beacons are not reported, since they are no cost of the protocol.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Sending {
    /// A flow's packet, by its id.
    Data(u64),
    /// Anything else, of which this share carries broadcasts.
    Overhead { flood_share: f64 },
}

/// Tells a host when to look, and turns what it reports into results.
///
/// Times are the trace's own and only go forward. Nodes are numbered as in the trace.
#[derive(Debug)]
pub(crate) struct Recorder {
    pub plan: Plan,
    next_sample: Time,
    /// The place of each node in the last sample that held it.
    places: Vec<u32>,
    control: Control,
    deliveries: Deliveries,
    reception: Reception,
    /// Seconds for which the nodes together found the channel busy.
    busy: Option<f64>,
    /// The seconds of all frames, and of the broadcasts among them. `None` with a host that reports none.
    airtime: Option<(f64, f64)>,
    census: Census,
    optimum: Optimum,
    replay: Option<Replay>,
    energy_used: Option<f64>,
    deaths: Vec<Time>,
    counters: BTreeMap<&'static str, u64>,
    warnings: Vec<String>,
}

impl Recorder {
    pub fn new(plan: Plan) -> Result<Recorder, Error> {
        let (protocol, warmup) = (plan.protocol.protocol(), plan.warmup);
        let records =
            plan.records.as_ref().map(|folder| Records::create(folder, &plan)).transpose()?;
        Ok(Recorder {
            airtime: None,
            next_sample: warmup,
            places: vec![0; plan.trace.tracks().len()],
            control: Control::new(protocol.format),
            deliveries: Deliveries::new(&plan, records),
            reception: Reception::new(plan.beacon_survey()),
            busy: None,
            census: Census::new(protocol.structure),
            optimum: Optimum::default(),
            replay: plan.replay.then(Replay::default),
            energy_used: None,
            deaths: Vec::new(),
            counters: BTreeMap::new(),
            warnings: Vec::new(),
            plan,
        })
    }

    /// Takes the next packet of `traffic` that is due, and counts it as sent.
    pub fn take_packet(
        &mut self,
        now: Time,
        traffic: &mut Traffic,
        channel: &mut Channel,
    ) -> Option<Packet> {
        self.deliveries.write_off_overdue(now);
        let packet = traffic.take(now, channel)?;
        self.deliveries.send(now, packet, channel);
        Some(packet)
    }

    /// The same for a beacon.
    pub fn take_beacon(
        &mut self,
        now: Time,
        beacons: &mut Beacons,
        channel: &mut Channel,
    ) -> Option<Beacon> {
        let beacon = beacons.take(now, channel)?;
        if now >= self.plan.warmup {
            self.reception.send(now, &beacon, channel);
        }
        Some(beacon)
    }

    pub fn beacon_received(&mut self, now: Time, id: u64, node: usize) {
        self.reception.arrive(now, id, node as u32);
    }

    /// Time after the warm-up for which a node found the channel busy.
    pub fn add_busy_time(&mut self, time: Time) {
        *self.busy.get_or_insert(0.0) += time.as_secs_f64();
    }

    /// A datagram of the protocol has gone on the air, from `node` if the host says.
    pub fn transmitted(&mut self, now: Time, node: Option<usize>, datagram: &[u8]) {
        if now >= self.plan.warmup {
            self.control.count(datagram, |payload| {
                if let Some((node, id)) = node.zip(Packet::id_in(payload)) {
                    self.deliveries.rebroadcast(id, node);
                }
            });
        }
    }

    /// The share of a datagram that carries broadcasts.
    pub fn flood_share(&self, datagram: &[u8]) -> f64 {
        self.control.flood_share(datagram)
    }

    /// A radio has begun to send a frame that lasts so many seconds.
    pub fn on_air(&mut self, now: Time, seconds: f64, sending: Sending) {
        if now < self.plan.warmup {
            return;
        }
        let (all, floods) = self.airtime.get_or_insert_default();
        *all += seconds;
        match sending {
            Sending::Data(id) => self.deliveries.attempt(id),
            Sending::Overhead { flood_share } => *floods += seconds * flood_share,
        }
    }

    /// A node has handed a flow's packet, which has come `hops` hops, to its radio.
    pub fn passed_on(&mut self, id: u64, node: usize, hops: u32) {
        self.deliveries.pass_on(id, node, hops);
    }

    /// A flow's packet or a broadcast has reached an application.
    pub fn delivered(&mut self, now: Time, id: u64, node: usize, hops: u32) {
        self.deliveries.arrive(now, id, node, hops);
    }

    pub fn dropped(&mut self, id: u64, node: usize, reason: Loss) {
        self.deliveries.lose(id, node, reason);
    }

    /// A battery has run out.
    pub fn died(&mut self, now: Time) {
        self.deaths.push(now);
    }

    /// Joules that a node used after the warm-up.
    pub fn add_energy(&mut self, joules: f64) {
        *self.energy_used.get_or_insert(0.0) += joules;
    }

    /// A node's final counters.
    pub fn add_counters(&mut self, counters: impl IntoIterator<Item = (&'static str, u64)>) {
        for (name, count) in counters {
            let total = self.counters.entry(name).or_default();
            *total = total.saturating_add(count);
        }
    }

    #[cfg(feature = "sim")]
    pub fn warn(&mut self, warning: String) {
        if self.warnings.len() < MAX_WARNINGS && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub fn next_sample_time(&self) -> Option<Time> {
        Some(self.next_sample).filter(|&time| time < self.plan.stop)
    }

    /// Takes the sample that is due, asking for the view of each node that is present and alive.
    pub fn sample(
        &mut self,
        now: Time,
        channel: &mut Channel,
        mut view_of: impl FnMut(usize) -> View,
    ) {
        self.next_sample += self.plan.run.get(SAMPLE_INTERVAL);
        let mut nodes = channel.on_road(now);
        nodes.retain(|&node| !channel.is_dead(node as usize));
        let places = &mut self.places;
        (0..).zip(&nodes).for_each(|(place, &node)| places[node as usize] = place);
        let seen = nodes.iter().map(|&node| {
            let (node, mut in_range) = (node as usize, Vec::new());
            channel.neighbours(node, now, &mut in_range);
            in_range.iter_mut().for_each(|other| *other = places[*other as usize]);
            let motion = channel.motion(node, now).unwrap_or_default();
            Seen { node, motion, in_range, view: view_of(node) }
        });
        let mut sample = Sample(seen.collect());
        sample.derive_roles(self.plan.protocol.protocol().structure);
        self.census.add(&sample);
        self.optimum.add(&sample);
        let totals = Totals {
            control_bytes: self.control.packets.bytes,
            sent: self.deliveries.flows.sent,
            delivered: self.deliveries.flows.delivered,
            airtime: self.airtime.map(|(all, _)| all),
        };
        if let Some(records) = &mut self.deliveries.records {
            records.sample(now, &sample, &totals);
        }
        if let Some(replay) = &mut self.replay {
            replay.add(now, &sample, totals);
        }
    }

    /// Fails if the records could not be written.
    pub fn finish(mut self) -> Result<Results, Error> {
        self.deliveries.close_all();
        let Deliveries { flows, floods, records, journeys, .. } = self.deliveries;
        records.map_or(Ok(()), |records| records.finish(&flows.each))?;
        let (plan, mut values) = (&self.plan, Values::default());
        // The samples together stand for the window, even if it ends part of the way to the next.
        let samples =
            (self.next_sample - plan.warmup).as_nanos() / plan.run.get(SAMPLE_INTERVAL).as_nanos();
        self.census.report(((plan.stop - plan.warmup) / samples.max(1)).as_secs_f64(), &mut values);
        self.optimum.report(&mut values);
        self.control.report(&mut values);
        flows.report(plan, &self.control, &mut values);
        floods.report(&self.control, &mut values);
        if let Some((all, of_floods)) = self.airtime {
            values.put("airtime_s", all);
            values.put("airtime_per_delivery_s", (all - of_floods) / flows.delivered as f64);
            values
                .put("flood_airtime_s", values.get("broadcasts_sent").map(|sent| of_floods / sent));
        }
        self.counters.iter().for_each(|(name, count)| values.put(name, *count as f64));

        let (start, stop) = (plan.start, plan.stop);
        let took_part = plan
            .trace
            .tracks()
            .iter()
            .filter(|track| track.spells().any(|(from, to)| from < stop && to >= start));
        let half = took_part.count().div_ceil(2).max(1);
        values.put("beacon_delivery", self.reception.of_neighbours.get());
        values.put("beacon_gap_s", self.reception.gap.get());
        values.put("beacon_gap_p99_s", self.reception.gaps.get(99));
        values
            .put("channel_busy_ratio", self.busy.map(|busy| busy / plan.node_seconds(plan.warmup)));
        values.put("energy_used_j", self.energy_used);
        values.put("first_death_s", self.deaths.first().map(|time| time.as_secs_f64()));
        values.put("half_dead_s", self.deaths.get(half - 1).map(|time| time.as_secs_f64()));
        let replay = self.replay.map(|replay| replay.into_json(plan, journeys));
        Ok(Results {
            config: self.plan.record,
            values,
            reception: self.reception.to_json(),
            replay,
            warnings: self.warnings,
        })
    }
}
