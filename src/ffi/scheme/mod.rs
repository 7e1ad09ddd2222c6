//! Level 3: a scheme of the caller's own.

mod crash;
mod foreign;

use std::path::Path;

use libc::{c_char, c_int, c_void};

pub(super) use self::crash::Culprit;
#[cfg(feature = "metrics")]
pub(crate) use self::crash::report_crashes;
use self::foreign::Foreign;
use super::config::rk_config;
use super::guard::{Growing, call, create, read_struct, read_structs, text};
use super::rk_motion;
use super::status::{Outcome, bad_argument, rk_error, rk_status};
use crate::protocol::Config;
use crate::protocol::custom::{Carries, Outline, Parameter};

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
    /// The share of its packets that have arrived within quality_window.
    pub quality: f64,
    /// Of its last HELLO. NaN unless the host reports it.
    pub signal_dbm: f64,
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
    /// The values of the scheme's parameters, in the order of their declaration.
    pub parameters: *const f64,
    pub parameter_count: usize,
    /// Draws a number that is uniform in [0, 1), and follows from the node's seed.
    pub random: Option<unsafe extern "C" fn(around: *const rk_surroundings) -> f64>,
    /// Puts the MPRs of RFC 3626 in `choice`, and returns 0. `scores` is NULL or has one for each
    /// neighbour: of candidates that cover equally many, that with the highest is taken.
    pub mpr: Option<
        unsafe extern "C" fn(
            around: *const rk_surroundings,
            scores: *const f64,
            choice: *mut rk_choice,
        ) -> c_int,
    >,
    /// The library's own.
    pub call: *mut c_void,
    /// 1 if this node elected itself last time.
    pub was_elected: u8,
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
    /// Set to 1, it makes this node a relay. It then announces the willingness 7, so that every
    /// neighbour's MPR selection takes it, and forwards the floods of all its neighbours.
    pub elected: u8,
}

/// An application's broadcast.
pub const RK_FLOOD_MESSAGE: u32 = 0;
/// OLSR's TC, MID or HNA.
pub const RK_FLOOD_TOPOLOGY: u32 = 1;
/// AODV's route request.
pub const RK_FLOOD_REQUEST: u32 = 2;

/// A copy of a flooded message that has just been heard.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_flood {
    pub size: usize,
    /// One of RK_FLOOD_*.
    pub kind: u32,
    pub originator: u32,
    /// Its number at the originator.
    pub sequence: u32,
    /// Whose copy this is.
    pub sender: u32,
    /// That this copy has come, 1 from the originator.
    pub hops: u32,
    /// That have been heard, this one included.
    pub copies: u32,
    /// NaN unless the host reports it.
    pub signal_dbm: f64,
    /// 1 if the protocol itself would forward it, going by the first copy.
    pub by_default: u8,
}

/// In place of a delay: the flood is not forwarded, and no longer waits.
pub const RK_FORWARD_NO: i32 = -1;
/// In place of a delay: it is forwarded with the protocol's own jitter, or goes on waiting.
pub const RK_FORWARD_YES: i32 = -2;

/// A node's position and velocity travel beside its HELLO.
pub const RK_CARRIES_MOTION: u32 = 1;
/// Its residual energy does.
pub const RK_CARRIES_ENERGY: u32 = 2;
/// Neither does. A scheme's extra bytes travel in any case.
pub const RK_CARRIES_NOTHING: u32 = 4;

/// A number that users set by name, as they do a protocol's settings.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_parameter {
    pub size: usize,
    /// Lower-case letters, digits and underscores.
    pub name: *const c_char,
    /// Its default.
    pub value: f64,
    pub min: f64,
    pub max: f64,
    /// What it does, or NULL.
    pub help: *const c_char,
    /// 1 if it takes only whole numbers.
    pub is_whole: u8,
}
unsafe impl Growing for rk_parameter {}

/// A scheme of your own, with `weight` or with any of its other functions.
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
    /// Chooses OLSR's relays, before each HELLO. Without it they are the MPRs of RFC 3626.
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
    /// Sets `choice->elected`, and perhaps the extra bytes. It comes before `select`.
    pub elect: Option<
        unsafe extern "C" fn(around: *const rk_surroundings, choice: *mut rk_choice) -> c_int,
    >,
    /// Gives the cost of the link to a neighbour, before each HELLO: 1 to 100, or INFINITY for a link
    /// that is not to be used. Routes minimise the sum.
    pub cost: Option<
        unsafe extern "C" fn(
            around: *const rk_surroundings,
            peer: *const rk_peer,
            cost: *mut f64,
        ) -> c_int,
    >,
    /// Decides on a flood at its first copy, and at each further one while it waits. `delay` takes 0
    /// to 5 seconds from now, or RK_FORWARD_NO or RK_FORWARD_YES, and starts as what would happen
    /// anyway. In OLSR the neighbours are those of the last HELLO.
    pub forward: Option<
        unsafe extern "C" fn(
            around: *const rk_surroundings,
            flood: *const rk_flood,
            delay: *mut f64,
        ) -> c_int,
    >,
    pub parameters: *const rk_parameter,
    pub parameter_count: usize,
    /// NULL or "olsr", or "aodv" for a scheme whose only function is `forward`.
    pub protocol: *const c_char,
    /// A sum of RK_CARRIES_*. In OLSR, 0 means both motion and energy.
    pub carries: u32,
    /// The files and folders that a plug-in reads, as it opens them. A sweep's runs are stored under
    /// their content too, and no output may replace them.
    pub data_files: *const *const c_char,
    pub data_file_count: usize,
}
unsafe impl Growing for rk_scheme {
    const FIRST_SIZE: usize = std::mem::offset_of!(rk_scheme, elect);
}

unsafe fn text_or<'a>(pointer: *const c_char, otherwise: &'a str, name: &str) -> Outcome<&'a str> {
    if pointer.is_null() { Ok(otherwise) } else { unsafe { text(pointer, name) } }
}

unsafe fn parameter(given: rk_parameter) -> Outcome<Parameter> {
    let name = unsafe { text(given.name, "a parameter's name") }?;
    Ok(Parameter {
        help: unsafe { text_or(given.help, "", "a parameter's help") }?.to_owned(),
        is_whole: given.is_whole != 0,
        ..Parameter::new(name, given.value, given.min, given.max)
    })
}

#[cfg(all(target_os = "linux", feature = "metrics"))]
pub(super) unsafe fn data_files(scheme: *const rk_scheme) -> Outcome<Vec<String>> {
    let rk_scheme { data_files, data_file_count, .. } = unsafe { read_struct(scheme, "scheme") }?;
    if data_file_count == 0 && !data_files.is_null() {
        return Err(bad_argument("the scheme has data_files, and its data_file_count is 0"));
    }
    let files = unsafe { super::guard::slice(data_files, data_file_count, "data_files") }?;
    files.iter().map(|&file| unsafe { text(file, "a data file") }.map(str::to_owned)).collect()
}

/// `file` is that of a plug-in.
pub(super) unsafe fn configure(scheme: *const rk_scheme, file: Option<&Path>) -> Outcome<Config> {
    let scheme = unsafe { read_struct(scheme, "scheme") }?;
    let mut outline =
        Outline::new(unsafe { text(scheme.name, "the scheme's name") }?, foreign::hooks(&scheme));
    if scheme.state_size > MAX_STATE {
        return Err(bad_argument(format!("a scheme's state_size is at most {MAX_STATE}")));
    }
    outline.protocol = unsafe { text_or(scheme.protocol, "olsr", "the scheme's protocol") }?.into();
    outline.carries = match scheme.carries {
        0 if outline.protocol == "olsr" => Carries::all(),
        RK_CARRIES_NOTHING => Carries::empty(),
        bits => Carries::from_bits(bits)
            .ok_or_else(|| bad_argument(format!("a scheme's carries cannot be {bits}")))?,
    };
    if scheme.parameter_count == 0 && !scheme.parameters.is_null() {
        return Err(bad_argument("the scheme has parameters, and its parameter_count is 0"));
    }
    for given in unsafe { read_structs(scheme.parameters, scheme.parameter_count, "parameters") }? {
        outline.parameters.push(unsafe { parameter(given) }?);
    }
    let name =
        file.map_or(outline.name.clone(), |file| format!("{} ({})", outline.name, file.display()));
    let model = Foreign::model(scheme, &name);
    Ok(Config::with_scheme(outline, move || model.for_node())?)
}

/// Makes the configuration of a scheme of your own. The struct, its texts and parameters are copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_config_new_scheme(
    scheme: *const rk_scheme,
    config: *mut *mut rk_config,
    error: *mut rk_error,
) -> rk_status {
    unsafe { call(error, || create(config, || configure(scheme, None))) }
}
