//! What a host reports to a run.

use libc::c_char;

use super::guard::{Growing, change, read_struct, slice, text, variant};
use super::run::{Moment, rk_run};
use super::status::{bad_argument, rk_error, rk_status};
use crate::metrics::{Loss, Sending};
use crate::protocol::log::Topic;
use crate::protocol::{Counters, DropReason};
use crate::types::Time;

/// The protocol's datagram `payload` has gone on the air.
pub const RK_RECORD_TRANSMITTED: u32 = 0;
/// Packet `id` has reached the application of `node` after `count` hops.
pub const RK_RECORD_DELIVERED: u32 = 1;
/// Packet `id` was dropped at `node`; `name` is "no_route", "search_failed", "link", "arp", "queue", "ttl"
/// or "other". A delivery after all, or a later reason, overrules it.
pub const RK_RECORD_DROPPED: u32 = 2;
/// The battery of `node` has run out.
pub const RK_RECORD_DIED: u32 = 3;
/// A node used `joules` after the warm-up.
pub const RK_RECORD_ENERGY: u32 = 4;
/// A node's final `count` of the `rk_node_counter` called `name`.
pub const RK_RECORD_COUNTER: u32 = 5;
/// The results' config is to give the text in `payload` under the new key `name`.
pub const RK_RECORD_CONFIG: u32 = 6;
/// `node` explains itself with the text in `payload`, on the RK_TOPIC in `count`.
pub const RK_RECORD_LOG: u32 = 7;
/// In place of RK_RECORD_TRANSMITTED, with the sender in `node`. Forwarders are counted from it.
pub const RK_RECORD_TRANSMITTED_BY: u32 = 8;
/// `node` has handed the flow's packet `id`, which has come `count` hops, to its radio.
pub const RK_RECORD_PASSED_ON: u32 = 9;
/// `node` has received the beacon `id`.
pub const RK_RECORD_BEACON: u32 = 10;
/// A node found the channel busy for `count` nanoseconds after the warm-up.
pub const RK_RECORD_BUSY: u32 = 11;
/// The data plane of `node` has dropped packet `id`, for the RK_DROP reason in `count`.
pub const RK_RECORD_DROPPED_FOR: u32 = 12;
/// A radio has begun to send the flow's packet `id`, in a frame of `count` nanoseconds.
pub const RK_RECORD_DATA_ON_AIR: u32 = 13;
/// The same for any other frame but a safety beacon. `payload` is the protocol's datagram in it, if any.
pub const RK_RECORD_ON_AIR: u32 = 14;

/// Something that happened in the host. Fields that its kind does not name are passed over.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_record {
    pub size: usize,
    /// An RK_RECORD value.
    pub kind: u32,
    pub node: usize,
    pub id: u64,
    pub count: u64,
    pub joules: f64,
    pub name: *const c_char,
    pub payload: *const u8,
    pub length: usize,
}
unsafe impl Growing for rk_record {}

/// Reports something that happened.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_run_record(
    run: *mut rk_run,
    now: i64,
    record: *const rk_record,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(run, error, |run| {
            let record = read_struct(record, "record")?;
            if matches!(
                record.kind,
                RK_RECORD_DELIVERED
                    | RK_RECORD_DIED
                    | RK_RECORD_LOG
                    | RK_RECORD_TRANSMITTED_BY
                    | RK_RECORD_BEACON
            ) {
                run.check_node(record.node)?;
            }
            let Moment { now, recorder, channel, .. } = run.at(now)?;
            let (name, payload) =
                (|| text(record.name, "name"), || slice(record.payload, record.length, "payload"));
            let count = u32::try_from(record.count).unwrap_or(u32::MAX);
            match record.kind {
                RK_RECORD_TRANSMITTED => recorder.transmitted(now, None, payload()?),
                RK_RECORD_TRANSMITTED_BY => {
                    recorder.transmitted(now, Some(record.node), payload()?)
                }
                RK_RECORD_PASSED_ON => recorder.passed_on(record.id, record.node, count),
                RK_RECORD_DATA_ON_AIR => {
                    recorder.on_air(now, record.count as f64 / 1e9, Sending::Data(record.id))
                }
                RK_RECORD_ON_AIR => {
                    let flood_share = recorder.flood_share(payload()?);
                    recorder.on_air(
                        now,
                        record.count as f64 / 1e9,
                        Sending::Overhead { flood_share },
                    )
                }
                RK_RECORD_BEACON => recorder.beacon_received(now, record.id, record.node),
                RK_RECORD_BUSY => recorder
                    .add_busy_time(Time::from_nanos(record.count.min(i64::MAX as u64) as i64)),
                RK_RECORD_DELIVERED => recorder.delivered(now, record.id, record.node, count),
                RK_RECORD_DROPPED => recorder.dropped(
                    record.id,
                    record.node,
                    Loss::named(name()?)
                        .ok_or_else(|| bad_argument("no such reason for a drop"))?,
                ),
                RK_RECORD_DROPPED_FOR => {
                    if let Some(loss) = Loss::of(variant(&DropReason::ALL, count, "the reason")?) {
                        recorder.dropped(record.id, record.node, loss);
                    }
                }
                RK_RECORD_DIED if channel.is_dead(record.node) => {}
                RK_RECORD_DIED => {
                    channel.kill(record.node);
                    recorder.died(now);
                }
                RK_RECORD_LOG => {
                    let topic = variant(Topic::all(), count, "the topic")?;
                    let text = String::from_utf8_lossy(payload()?);
                    if let Some(log) = &recorder.plan.log {
                        log.write(now, record.node, topic, format_args!("{text}"));
                    }
                }
                RK_RECORD_ENERGY if record.joules.is_finite() && record.joules >= 0.0 => {
                    recorder.add_energy(record.joules)
                }
                RK_RECORD_ENERGY => {
                    return Err(bad_argument(format!(
                        "the energy used cannot be {}",
                        record.joules
                    )));
                }
                RK_RECORD_COUNTER => {
                    let name = name()?;
                    let known = Counters::default().iter().find(|(known, _)| *known == name);
                    recorder.add_counters([(
                        known
                            .ok_or_else(|| bad_argument(format!("there is no counter {name:?}")))?
                            .0,
                        record.count,
                    )]);
                }
                RK_RECORD_CONFIG if recorder.plan.record.contains_key(name()?) => {
                    return Err(bad_argument(format!("{} is set already", name()?)));
                }
                RK_RECORD_CONFIG => drop(
                    recorder
                        .plan
                        .record
                        .insert(name()?.into(), String::from_utf8_lossy(payload()?).into()),
                ),
                kind => return Err(bad_argument(format!("the record's kind cannot be {kind}"))),
            }
            Ok(())
        })
    }
}
