//! Level 3: a relay scheme or head weight of the caller's own.

use libc::{c_char, c_int, c_void};

use super::config::rk_config;
use super::guard::{Growing, call, create, read_struct, text};
use super::rk_motion;
use super::status::{Outcome, bad_argument, rk_error, rk_status};
use crate::protocol::Config;
use crate::protocol::custom::{Choice, HeadWeight, MAX_EXTRA, Peer, RelayScheme, Surroundings};

const MAX_STATE: usize = 1 << 24;

/// A symmetric one-hop neighbour. A number that is not known is -1.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_peer {
    pub size: usize,
    pub address: u32,
    /// From 0, which may not be chosen, to 7.
    pub willingness: u32,
    /// Its own symmetric neighbours, in rising order, this node among them.
    pub links: *const u32,
    pub link_count: usize,
    /// Now, reckoned from its last HELLO. NULL unless both hosts report motion.
    pub motion: *const rk_motion,
    /// Joules.
    pub energy: f64,
    /// Seconds since the link became symmetric.
    pub link_age: f64,
    /// Seconds until the two are out of range, which may be infinite.
    pub connection_time: f64,
    /// The bytes that its scheme added to its last HELLO.
    pub extra: *const u8,
    pub extra_length: usize,
    /// 1 if it has chosen this node.
    pub is_selector: u8,
    /// 1 if this node chose it last time.
    pub was_chosen: u8,
}

/// A node exactly two hops away. HELLOs say no more of it than who reaches it.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_two_hop {
    pub size: usize,
    pub address: u32,
    /// The places in `neighbours` of the willing ones that reach it. There is at least one.
    pub via: *const usize,
    pub via_count: usize,
}

/// What a scheme sees. Nothing in it but `state` outlasts the call.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_surroundings {
    pub size: usize,
    pub now: i64,
    pub own: u32,
    /// NULL unless the host reports it.
    pub motion: *const rk_motion,
    /// Joules, or -1.
    pub energy: f64,
    /// The radio's range in metres.
    pub range: f64,
    /// Both in order of address.
    pub neighbours: *const *const rk_peer,
    pub neighbour_count: usize,
    pub two_hop: *const *const rk_two_hop,
    pub two_hop_count: usize,
    /// This node's own `state_size` bytes, zeroed at first and aligned to 16.
    pub state: *mut c_void,
    /// As in rk_scheme.
    pub user: *mut c_void,
}

/// What a scheme decides. The buffers are the library's, and start empty.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_choice {
    pub size: usize,
    /// The addresses of the neighbours that are to relay. Any other is refused and reported.
    pub relays: *mut u32,
    pub relay_count: usize,
    /// At least the number of neighbours and two-hop neighbours together.
    pub relay_capacity: usize,
    /// For the neighbours' schemes.
    pub extra: *mut u8,
    pub extra_length: usize,
    pub extra_capacity: usize,
}

/// A scheme of your own, with exactly one of its two functions.
///
/// They return 0, or anything else to report a failure, after which the last outcome stands. They
/// must return normally, without an exception or a longjmp, and may be called from several threads
/// for different nodes. A plug-in exports one as `const rk_scheme rk_plugin`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_scheme {
    pub size: usize,
    /// What results call it.
    pub name: *const c_char,
    /// Chooses OLSR's relays, before each HELLO.
    pub select: Option<
        unsafe extern "C" fn(around: *const rk_surroundings, choice: *mut rk_choice) -> c_int,
    >,
    /// Gives the node's weight for head election, finite and not negative, once each
    /// clustering_interval. The rest is done as in olsr-energy.
    pub weight:
        Option<unsafe extern "C" fn(around: *const rk_surroundings, weight: *mut f64) -> c_int>,
    /// Bytes to keep for each node.
    pub state_size: usize,
    /// Passed on as it is. It must outlive the nodes.
    pub user: *mut c_void,
}
unsafe impl Growing for rk_scheme {}

/// One node's copy.
struct Foreign {
    scheme: rk_scheme,
    state: Vec<u128>,
}

// SAFETY: the documentation of rk_scheme asks this of its functions and of `user`.
unsafe impl Send for Foreign {}
unsafe impl Sync for Foreign {}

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
    }
}

impl Foreign {
    fn for_node(&self) -> Foreign {
        Foreign { scheme: self.scheme, state: vec![0; self.scheme.state_size.div_ceil(16)] }
    }

    fn ask(
        &mut self,
        around: &Surroundings,
        callback: impl FnOnce(*const rk_surroundings) -> Option<c_int>,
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
        let place = |addr: &_| around.neighbours.partition_point(|peer| peer.addr < *addr);
        let places: Vec<Vec<usize>> =
            around.two_hop.iter().map(|far| far.via.iter().map(place).collect()).collect();
        let two_hop: Vec<_> = (around.two_hop.iter().zip(&places))
            .map(|(far, via)| rk_two_hop {
                size: size_of::<rk_two_hop>(),
                address: far.addr.0,
                via: via.as_ptr(),
                via_count: via.len(),
            })
            .collect();
        let (peer_list, two_hop_list) = (pointers(&peers), pointers(&two_hop));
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
        };
        match callback(&raw const flat).unwrap_or(0) {
            0 => Ok(()),
            code => Err(format!("the scheme returned {code}")),
        }
    }
}

impl RelayScheme for Foreign {
    fn select(&mut self, around: &Surroundings, choice: &mut Choice) -> Result<(), String> {
        let (select, relay_capacity) =
            (self.scheme.select, around.neighbours.len() + around.two_hop.len() + 16);
        choice.relays.resize(relay_capacity, Default::default());
        choice.extra.resize(MAX_EXTRA, 0);
        let (relays, extra) = (choice.relays.as_mut_ptr().cast(), choice.extra.as_mut_ptr());
        let mut flat = rk_choice {
            size: size_of::<rk_choice>(),
            relays,
            relay_count: 0,
            relay_capacity,
            extra,
            extra_length: 0,
            extra_capacity: MAX_EXTRA,
        };
        // SAFETY: whoever gave the scheme vouches for its function.
        self.ask(around, |around| select.map(|select| unsafe { select(around, &raw mut flat) }))?;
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
        Ok(())
    }
}

impl HeadWeight for Foreign {
    fn weight(&mut self, around: &Surroundings) -> Result<f64, String> {
        let (weigh, mut weight) = (self.scheme.weight, 0.0);
        // SAFETY: as above.
        self.ask(around, |around| weigh.map(|weigh| unsafe { weigh(around, &raw mut weight) }))?;
        Ok(weight)
    }
}

pub(super) unsafe fn configure(scheme: *const rk_scheme) -> Outcome<Config> {
    let scheme = unsafe { read_struct(scheme, "scheme") }?;
    let (name, model) =
        (unsafe { text(scheme.name, "the scheme's name") }?, Foreign { scheme, state: Vec::new() });
    match (scheme.select, scheme.weight) {
        _ if scheme.state_size > MAX_STATE => {
            Err(bad_argument(format!("a scheme's state_size is at most {MAX_STATE}")))
        }
        (Some(_), None) => Ok(Config::with_relay_scheme(name, move || model.for_node())),
        (None, Some(_)) => Ok(Config::with_head_weight(name, move || model.for_node())),
        _ => Err(bad_argument("a scheme needs exactly one of select and weight")),
    }
}

/// Makes the configuration of OLSR with a scheme of your own. The struct and its name are copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_config_new_scheme(
    scheme: *const rk_scheme,
    config: *mut *mut rk_config,
    error: *mut rk_error,
) -> rk_status {
    unsafe { call(error, || create(config, || configure(scheme))) }
}
