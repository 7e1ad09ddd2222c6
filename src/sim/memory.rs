//! Refuses at once a run whose crowd cannot fit in memory.

use std::fs;

use crate::experiment::settings::RANGE;
use crate::experiment::{Error, Plan};
use crate::protocol::Needs;
use crate::protocol::settings::HELLO_INTERVAL;
use crate::types::FastMap;

/// The instants of a run at which its nodes are counted.
const LOOKS: i64 = 16;
/// The least bytes that a node keeps of a neighbour, and with that neighbour's own links.
const BYTES: [f64; 2] = [32.0, 300.0];

pub(super) fn check(plan: &Plan) -> Result<(), Error> {
    let ((bytes, crowd), limit) = (least_bytes(plan), limit());
    if bytes <= limit {
        return Ok(());
    }
    Err(Error::Setting(format!(
        "this run cannot fit: {crowd} nodes are within range of each other, so {} needs over {:.1} GB, and the \
         process may have {:.1} GB; use fewer nodes or a shorter range",
        plan.protocol.name(),
        bytes / 1e9,
        limit / 1e9
    )))
}

/// A lower bound on the nodes' tables, and the largest crowd. It counts only the neighbours that share a
/// square whose diagonal is the range, so it holds only where no building parts them.
fn least_bytes(plan: &Plan) -> (f64, usize) {
    let has_two_hops = plan.protocol.protocol().needs.contains(Needs::TWO_HOPS);
    let side = plan.run.get(RANGE) / std::f64::consts::SQRT_2;
    let at_look = |look: i64| {
        let (now, mut squares) =
            (plan.start + (plan.stop - plan.start) / LOOKS * look, FastMap::default());
        for motion in plan.trace.tracks().iter().filter_map(|track| track.motion_at(now)) {
            let [x, y] =
                [motion.position.x, motion.position.y].map(|metres| (metres / side).floor() as i64);
            *squares.entry((x, y)).or_insert(0usize) += 1;
        }
        let bytes = |&nodes: &usize| {
            let kept = (nodes - 1).min(crate::select::Neighbourhood::MAX_NEIGHBOURS) as f64;
            nodes as f64 * kept * if has_two_hops { BYTES[1] + kept / 8.0 } else { BYTES[0] }
        };
        (squares.values().map(bytes).sum::<f64>(), squares.values().copied().max().unwrap_or(0))
    };
    let applies = plan.obstacles.is_none() && plan.protocol.settings.has(HELLO_INTERVAL);
    (0..LOOKS)
        .filter(|_| applies)
        .map(at_look)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap_or_default()
}

/// The least of the machine's memory, the control group's, and the process's address space, as far as
/// Linux tells them.
fn limit() -> f64 {
    let read = |(path, label, unit): (&str, &str, f64)| {
        let text = fs::read_to_string(path).ok()?;
        let value =
            text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?;
        Some(value.parse::<f64>().ok()? * unit)
    };
    let sources = [
        ("/proc/meminfo", "MemTotal:", 1024.0),
        ("/sys/fs/cgroup/memory.max", "", 1.0),
        ("/proc/self/limits", "Max address space", 1.0),
    ];
    sources.into_iter().filter_map(read).fold(f64::INFINITY, f64::min)
}
