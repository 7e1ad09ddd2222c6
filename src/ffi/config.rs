//! Level 3: the registry of protocols, and settings by name.

use libc::c_char;

use super::guard::{
    Growing, Handle, call, change, create, free, give_text, opaque, out_struct, shared, slice,
    text, variant,
};
use super::status::{EMPTY, Failure, rk_error, rk_status};
use crate::protocol::{Config, Protocol};
use crate::types::settings::Kind;

/// A protocol and its settings, from which any number of nodes can be made.
pub struct rk_config(Handle<Config>);
opaque!(rk_config, Config, "config");

/// The name of a protocol or setting.
pub const RK_FIELD_NAME: u32 = 0;
/// What it is or does, in a line.
pub const RK_FIELD_HELP: u32 = 1;
/// A setting's default, or the rule by which it follows others.
pub const RK_FIELD_DEFAULT: u32 = 2;
/// The values that a setting accepts, in words.
pub const RK_FIELD_ACCEPTS: u32 = 3;
/// A setting's type: "seconds", "number", "integer", "flag" or "choice".
pub const RK_FIELD_TYPE: u32 = 4;

/// What a host needs to know of a protocol. Flags are 0 or 1.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_protocol_info {
    pub size: usize,
    /// The UDP port of its datagrams.
    pub port: u16,
    /// It routes unicast packets.
    pub routes: u8,
    /// It may answer RK_ROUTING_SEARCHING.
    pub reactive: u8,
    /// It carries application messages.
    pub broadcasts: u8,
    /// It cannot work without `rk_node_set_motion`.
    pub needs_motion: u8,
    /// It reads what `rk_node_set_energy` reports.
    pub uses_energy: u8,
    /// Where the first release had padding.
    pub unused: u8,
    /// It decides whether an IP broadcast of data is forwarded: see `rk_node_route_packet`.
    pub forwards_broadcasts: u8,
    /// It reads the `signal_dbm` of a datagram.
    pub uses_signal: u8,
    /// It reads what `rk_node_unicast_ended` reports.
    pub uses_unicasts: u8,
    /// It is to be asked again about a packet that the link layer gave up on.
    pub reroutes: u8,
    /// The host is to learn its neighbours' MAC addresses from their datagrams.
    pub learns_arp: u8,
    /// It wants `rk_node_route_carried`, and may then answer RK_ROUTING_SEARCHING.
    pub carries_header: u8,
    /// It must be told there where the destination is, for a packet that has no header yet.
    pub needs_destination: u8,
}
unsafe impl Growing for rk_protocol_info {
    const FIRST_SIZE: usize = std::mem::offset_of!(rk_protocol_info, forwards_broadcasts);
}

/// Gives RK_FIELD_NAME or RK_FIELD_HELP of protocol number `index`, or RK_EMPTY past the last.
/// Here and wherever text is returned, `size` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_protocol_describe(
    index: usize,
    field: u32,
    text: *mut c_char,
    capacity: usize,
    size: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let protocol = Protocol::all().get(index).ok_or(EMPTY)?;
            give_text(
                variant(&[protocol.name(), protocol.help()], field, "field")?,
                text,
                capacity,
                size,
            )
        })
    }
}

/// Makes the configuration of a protocol, such as "olsr-cbl", with its defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_config_new(
    protocol: *const c_char,
    config: *mut *mut rk_config,
    error: *mut rk_error,
) -> rk_status {
    unsafe { call(error, || create(config, || Ok(Config::new(text(protocol, "protocol")?)?))) }
}

/// Makes a copy, whose settings can differ from then on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_config_copy(
    config: *const rk_config,
    copy: *mut *mut rk_config,
    error: *mut rk_error,
) -> rk_status {
    unsafe { call(error, || create(copy, || Ok(shared(config)?.clone()))) }
}

/// Frees a configuration; its nodes do not need it. Like every `_free`, it accepts NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_config_free(config: *mut rk_config) {
    unsafe { free(config) }
}

/// Gives a setting a value. Times are seconds, or carry a unit such as "250ms".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_config_set(
    config: *mut rk_config,
    name: *const c_char,
    value: *const c_char,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(config, error, |config| Ok(config.set(text(name, "name")?, text(value, "value")?)?))
    }
}

/// Gives the value in force. Times are in seconds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_config_get(
    config: *const rk_config,
    name: *const c_char,
    value: *mut c_char,
    capacity: usize,
    size: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let (config, name) = (shared(config)?, text(name, "name")?);
            let unknown = || {
                Failure(
                    rk_status::RK_ERROR_SETTING,
                    format!("{} has no setting {name:?}", config.protocol().name()),
                )
            };
            give_text(&config.get(name).ok_or_else(unknown)?.to_string(), value, capacity, size)
        })
    }
}

/// Gives one RK_FIELD of the protocol's setting number `index`, or RK_EMPTY past the last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_config_describe(
    config: *const rk_config,
    index: usize,
    field: u32,
    text: *mut c_char,
    capacity: usize,
    size: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let setting = shared(config)?.settings().nth(index).ok_or(EMPTY)?;
            let kind = match setting.kind {
                Kind::Seconds(..) => "seconds",
                Kind::Number(..) => "number",
                Kind::Integer(..) | Kind::Level(..) => "integer",
                Kind::Flag => "flag",
                Kind::Choice(_) => "choice",
                Kind::Text(..) => "text",
            };
            let fields =
                [setting.name(), setting.help(), &setting.default(), &setting.accepts(), kind];
            give_text(variant(&fields, field, "field")?, text, capacity, size)
        })
    }
}

/// Describes the configured protocol.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_config_info(
    config: *const rk_config,
    info: *mut rk_protocol_info,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let config = shared(config)?;
            let protocol = config.protocol();
            out_struct(info, "info")?.put(rk_protocol_info {
                size: 0,
                port: protocol.port(),
                routes: protocol.routes().into(),
                reactive: protocol.is_reactive().into(),
                broadcasts: protocol.broadcasts().into(),
                needs_motion: protocol.needs_motion().into(),
                uses_energy: config.uses_energy().into(),
                unused: 0,
                uses_signal: config.uses_signal().into(),
                uses_unicasts: config.uses_unicasts().into(),
                reroutes: config.reroutes().into(),
                learns_arp: config.learns_arp().into(),
                carries_header: protocol.carries_header().into(),
                needs_destination: protocol.needs_destination().into(),
                forwards_broadcasts: config.forwards_ip_broadcasts().into(),
            })
        })
    }
}

/// Names the messages in a datagram of the configured protocol, for a host's traces, as in
/// "HELLO 24 bytes, TC 20 bytes".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_config_name_messages(
    config: *const rk_config,
    payload: *const u8,
    length: usize,
    text: *mut c_char,
    capacity: usize,
    size: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let (format, mut names) = (shared(config)?.protocol().format, Vec::new());
            (format.classify)(slice(payload, length, "payload")?, &mut |message| {
                names.push(format!("{} {} bytes", message.name, message.len));
            });
            give_text(&names.join(", "), text, capacity, size)
        })
    }
}
