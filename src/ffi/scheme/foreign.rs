//! Calls a scheme that is written in C, and serves the calls that it makes back.

use std::sync::Arc;

use libc::c_int;

use super::{
    Culprit, RK_FLOOD_MESSAGE, RK_FLOOD_REQUEST, RK_FLOOD_TOPOLOGY, RK_FORWARD_NO, RK_FORWARD_YES,
    rk_choice, rk_flood, rk_peer, rk_scheme, rk_surroundings, rk_two_hop,
};
use crate::ffi::guard::{call, read, slice};
use crate::ffi::rk_motion;
use crate::ffi::status::bad_argument;
use crate::protocol::custom::{
    Choice, Flood, FloodKind, Forwarding, Hooks, MAX_EXTRA, Peer, Scheme, Surroundings,
};

const NO: f64 = RK_FORWARD_NO as f64;
const YES: f64 = RK_FORWARD_YES as f64;
/// The words of zeros after a node's state, which show a scheme that writes past its `state_size`.
const GUARD_WORDS: usize = 16;

type Chooser = unsafe extern "C" fn(*const rk_surroundings, *mut rk_choice) -> c_int;

/// One node's copy.
pub(super) struct Foreign {
    scheme: rk_scheme,
    /// What a crash is blamed on.
    name: Arc<str>,
    /// With the guard, unless the scheme has asked for none.
    state: Vec<u128>,
}

// SAFETY: the documentation of rk_scheme asks this of its functions and of `user`.
unsafe impl Send for Foreign {}
unsafe impl Sync for Foreign {}

/// What `rk_surroundings::call` points to.
struct Call<'a> {
    around: &'a Surroundings,
    draw: &'a mut dyn FnMut() -> f64,
}

unsafe extern "C" fn random(around: *const rk_surroundings) -> f64 {
    // SAFETY: the scheme passes on the surroundings that it was given, during its call.
    unsafe { read(around, "around").map_or(f64::NAN, |it| ((*it.call.cast::<Call>()).draw)()) }
}

unsafe extern "C" fn mpr(
    around: *const rk_surroundings,
    scores: *const f64,
    choice: *mut rk_choice,
) -> c_int {
    // SAFETY: as above, and likewise its choice.
    let select = || unsafe {
        let around = (*read(around, "around")?.call.cast::<Call>()).around;
        let (room, peers) = (read(choice, "choice")?, &around.neighbours);
        let scores = slice(scores, if scores.is_null() { 0 } else { peers.len() }, "scores")?;
        let score = |addr| scores.get(peers.partition_point(|peer| peer.addr < addr));
        let relays = around.neighbourhood()?.mpr_preferring(1, |addr| *score(addr).unwrap_or(&0.0));
        if relays.len() > room.relay_capacity || room.relays.is_null() {
            return Err(bad_argument("the choice has no room"));
        }
        room.relays.copy_from(relays.as_ptr().cast(), relays.len());
        (*choice).relay_count = relays.len();
        Ok(())
    };
    unsafe { call(std::ptr::null_mut(), select) as c_int }
}

fn pointer<T>(value: &Option<T>) -> *const T {
    value.as_ref().map_or(std::ptr::null(), std::ptr::from_ref)
}

fn pointers<T>(items: &[T]) -> Vec<*const T> {
    items.iter().map(std::ptr::from_ref).collect()
}

fn flatten(peer: &Peer, motion: &Option<rk_motion>) -> rk_peer {
    rk_peer {
        size: size_of::<rk_peer>(),
        address: peer.addr.0,
        willingness: peer.willingness.into(),
        // An Addr is a transparent u32.
        links: peer.links.as_ptr().cast(),
        link_count: peer.links.len(),
        motion: pointer(motion),
        energy: peer.energy.unwrap_or(-1.0),
        link_age: peer.link_age,
        connection_time: peer.connection_time.unwrap_or(-1.0),
        extra: peer.extra.as_ptr(),
        extra_length: peer.extra.len(),
        is_selector: peer.is_selector.into(),
        was_chosen: peer.was_chosen.into(),
        quality: peer.quality.unwrap_or(-1.0),
        signal_dbm: peer.signal.unwrap_or(f64::NAN),
    }
}

impl Foreign {
    /// One with no state, from which those of the nodes are made.
    pub fn model(scheme: rk_scheme, name: &str) -> Foreign {
        Foreign { scheme, name: name.into(), state: Vec::new() }
    }

    pub fn for_node(&self) -> Foreign {
        let words = self.scheme.state_size.div_ceil(size_of::<u128>());
        let state = vec![0; if words == 0 { 0 } else { words + GUARD_WORDS }];
        Foreign { scheme: self.scheme, name: self.name.clone(), state }
    }

    fn ask(
        &mut self,
        place: &'static str,
        around: &Surroundings,
        callback: impl FnOnce(&rk_surroundings) -> Option<c_int>,
    ) -> Result<(), String> {
        let (own, motions): (_, Vec<_>) = (
            around.motion.map(rk_motion::from),
            around.neighbours.iter().map(|peer| peer.motion.map(rk_motion::from)).collect(),
        );
        let peers: Vec<_> = around
            .neighbours
            .iter()
            .zip(&motions)
            .map(|(peer, motion)| flatten(peer, motion))
            .collect();
        let place_of = |addr: &_| around.neighbours.partition_point(|peer| peer.addr < *addr);
        let places: Vec<Vec<usize>> =
            around.two_hop.iter().map(|far| far.via.iter().map(place_of).collect()).collect();
        let two_hop: Vec<_> = (around.two_hop.iter().zip(&places))
            .map(|(far, via)| rk_two_hop {
                size: size_of::<rk_two_hop>(),
                address: far.addr.0,
                via: via.as_ptr(),
                via_count: via.len(),
            })
            .collect();
        let (peer_list, two_hop_list) = (pointers(&peers), pointers(&two_hop));
        let mut draw = around.random();
        let mut call = Call { around, draw: &mut draw };
        let flat = rk_surroundings {
            size: size_of::<rk_surroundings>(),
            now: around.now.as_nanos(),
            own: around.own.0,
            motion: pointer(&own),
            energy: around.energy.unwrap_or(-1.0),
            range: around.range,
            neighbours: peer_list.as_ptr(),
            neighbour_count: peers.len(),
            two_hop: two_hop_list.as_ptr(),
            two_hop_count: two_hop.len(),
            state: self.state.as_mut_ptr().cast(),
            user: self.scheme.user,
            parameters: around.parameters.as_ptr(),
            parameter_count: around.parameters.len(),
            random: Some(random),
            mpr: Some(mpr),
            call: (&raw mut call).cast(),
            was_elected: around.was_elected.into(),
        };
        let culprit = Culprit { name: &self.name, place, lacks_state: self.state.is_empty() };
        let code = culprit.during(|| callback(&flat));
        if self.state.iter().rev().take(GUARD_WORDS).any(|&word| word != 0) {
            let size = self.scheme.state_size;
            return Err(format!("the scheme has written past its state_size of {size} bytes"));
        }
        match code.unwrap_or(0) {
            0 => Ok(()),
            code => Err(format!("the scheme returned {code}")),
        }
    }

    /// Lends `choice` to a hook, with what an earlier one has put there.
    fn choose(
        &mut self,
        place: &'static str,
        hook: Option<Chooser>,
        around: &Surroundings,
        choice: &mut Choice,
    ) -> Result<(), String> {
        let (relay_count, extra_length) = (choice.relays.len(), choice.extra.len());
        let relay_capacity = around.neighbours.len() + around.two_hop.len() + 16;
        choice.relays.resize(relay_capacity, Default::default());
        choice.extra.resize(MAX_EXTRA, 0);
        let (relays, extra) = (choice.relays.as_mut_ptr().cast(), choice.extra.as_mut_ptr());
        let mut flat = rk_choice {
            size: size_of::<rk_choice>(),
            relays,
            relay_count,
            relay_capacity,
            extra,
            extra_length,
            extra_capacity: MAX_EXTRA,
            elected: choice.elected.into(),
        };
        // SAFETY: whoever gave the scheme vouches for its functions.
        self.ask(place, around, |around| hook.map(|hook| unsafe { hook(around, &raw mut flat) }))?;
        if flat.relay_count > relay_capacity
            || flat.extra_length > MAX_EXTRA
            || (flat.relays, flat.extra) != (relays, extra)
        {
            return Err(
                "the scheme exceeded the capacity of its choice, or replaced its buffers".into()
            );
        }
        choice.relays.truncate(flat.relay_count);
        choice.extra.truncate(flat.extra_length);
        choice.elected = flat.elected != 0;
        Ok(())
    }
}

/// Those of the methods below for which a scheme has a function.
pub(super) fn hooks(scheme: &rk_scheme) -> Hooks {
    let all = [
        (Hooks::ELECT, scheme.elect.is_some()),
        (Hooks::SELECT, scheme.select.is_some()),
        (Hooks::COST, scheme.cost.is_some()),
        (Hooks::FORWARD, scheme.forward.is_some()),
        (Hooks::WEIGHT, scheme.weight.is_some()),
    ];
    all.into_iter().filter_map(|(hook, is_there)| is_there.then_some(hook)).collect()
}

impl Scheme for Foreign {
    fn elect(&mut self, around: &Surroundings, choice: &mut Choice) -> Result<(), String> {
        self.choose("elect", self.scheme.elect, around, choice)
    }

    fn select(&mut self, around: &Surroundings, choice: &mut Choice) -> Result<(), String> {
        self.choose("select", self.scheme.select, around, choice)
    }

    fn cost(&mut self, around: &Surroundings, costs: &mut [f64]) -> Result<(), String> {
        let hook = self.scheme.cost;
        self.ask("cost", around, |around| {
            let hook = hook?;
            // SAFETY: as above. There is a cost for each neighbour.
            let mut codes = (costs.iter_mut().enumerate())
                .map(|(place, cost)| unsafe { hook(around, *around.neighbours.add(place), cost) });
            codes.find(|&code| code != 0)
        })
    }

    fn forward(&mut self, around: &Surroundings, flood: &Flood) -> Result<Forwarding, String> {
        let flat = rk_flood {
            size: size_of::<rk_flood>(),
            kind: match flood.kind {
                FloodKind::Message => RK_FLOOD_MESSAGE,
                FloodKind::Topology => RK_FLOOD_TOPOLOGY,
                FloodKind::Request => RK_FLOOD_REQUEST,
            },
            originator: flood.originator.0,
            sequence: flood.sequence,
            sender: flood.sender.0,
            hops: flood.hops,
            copies: flood.copies,
            signal_dbm: flood.signal.unwrap_or(f64::NAN),
            by_default: flood.by_default.into(),
        };
        let goes_on = flood.by_default || flood.copies > 1;
        let (hook, mut delay) = (self.scheme.forward, if goes_on { YES } else { NO });
        // SAFETY: as above.
        self.ask("forward", around, |around| {
            hook.map(|hook| unsafe { hook(around, &flat, &mut delay) })
        })
        .map_err(|fault| format!("{fault}; forward puts its answer in *delay, and returns 0"))?;
        match delay {
            NO => Ok(Forwarding::No),
            YES => Ok(Forwarding::Yes),
            seconds => Forwarding::after_seconds(seconds),
        }
    }

    fn weight(&mut self, around: &Surroundings) -> Result<f64, String> {
        let (weigh, mut weight) = (self.scheme.weight, 0.0);
        // SAFETY: as above.
        self.ask("weight", around, |around| {
            weigh.map(|weigh| unsafe { weigh(around, &raw mut weight) })
        })?;
        Ok(weight)
    }
}
