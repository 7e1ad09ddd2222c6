//! Level 2: the OLSR and CBL codec.

use super::guard::{Growing, buffer, call, give, out_struct, read, read_struct, slice, variant};
use super::status::{EMPTY, Outcome, bad_argument, rk_error, rk_status};
use crate::types::{Addr, LatLon, Time};
use crate::wire::Reader;
use crate::wire::olsr::*;

/// OLSR as RFC 3626 has it.
pub const RK_DIALECT_RFC: u32 = 0;
/// CBL-OLSR, with direction bits in the type, and mobility and chain marks in the HELLO.
pub const RK_DIALECT_CBL: u32 = 1;
const DIALECTS: [Dialect; 2] = [Dialect::Rfc, Dialect::Cbl];

/// An application message for those whom its direction bits name.
pub const RK_TARGET_DIRECTED: u8 = 0;
/// An application message for one node in its area.
pub const RK_TARGET_GEO_ANYCAST: u8 = 1;
/// An application message for every node in its area.
pub const RK_TARGET_GEO_BROADCAST: u8 = 2;

/// One address of a message. This struct will not grow.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct rk_olsr_entry {
    /// A HELLO's neighbour interface, a TC's neighbour, a MID's interface or an HNA's network.
    pub address: u32,
    /// HNA only.
    pub netmask: u32,
    /// HELLO only. Entries in a row with the same code and reserved byte form one link block.
    pub link_code: u8,
    pub reserved: u8,
}

/// One OLSR message. Fields that its type lacks are 0, but decoding keeps the place it was given.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_olsr_message {
    pub size: usize,
    /// 1 HELLO, 2 TC, 3 MID, 4 HNA, 5 application; in the high nibble, CBL's direction bits. In the
    /// RFC dialect an application message is always 0x85.
    pub message_type: u8,
    pub ttl: u8,
    pub hop_count: u8,
    /// HELLO: 0 to 7.
    pub willingness: u8,
    pub originator: u32,
    /// Vtime, rounded up to what the wire can say.
    pub validity: i64,
    /// HELLO: Htime, likewise.
    pub interval: i64,
    /// Of the packet that holds the message.
    pub packet_sequence: u16,
    pub sequence: u16,
    /// TC.
    pub ansn: u16,
    /// RFC HELLO: its first 16 bits.
    pub reserved: u16,
    /// CBL HELLO: the sender's place in degrees. Application: the centre of the area.
    pub latitude: f64,
    pub longitude: f64,
    /// CBL HELLO: metres a second.
    pub speed: f64,
    /// CBL HELLO: degrees clockwise from north.
    pub heading: f64,
    /// Application: of the area, in metres.
    pub radius: f64,
    /// Application: the neighbours that are to carry it up and down the chain.
    pub up: u32,
    pub down: u32,
    /// Application: an RK_TARGET value.
    pub target: u8,
    /// CBL HELLO: 1 from a branch.
    pub branch: u8,
    /// HELLO, TC, MID, HNA.
    pub entries: *const rk_olsr_entry,
    pub entry_count: usize,
    /// Application: its payload. Any other type: its body. Decoding points it into the packet.
    pub payload: *const u8,
    pub payload_length: usize,
}
unsafe impl Growing for rk_olsr_message {}

/// Decodes message number `index` of a UDP payload, from 0, after checking all of the packet.
/// Returns RK_EMPTY past the last message.
///
/// Its addresses go to `entries`, for which `length / 4` is always enough; `entry_count` tells the
/// number needed. A CBL position repeats every ten minutes of arc, so set `latitude` and
/// `longitude` of `message` to the receiver's place first, and the nearest is returned.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_olsr_decode(
    packet: *const u8,
    length: usize,
    dialect: u32,
    index: usize,
    message: *mut rk_olsr_message,
    entries: *mut rk_olsr_entry,
    capacity: usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let (place, room) =
                (out_struct(message, "message")?, buffer(entries, capacity, "entries")?);
            let packet = Packet::parse(
                slice(packet, length, "packet")?,
                variant(&DIALECTS, dialect, "dialect")?,
            )?;
            let found = packet.messages().nth(index).ok_or(EMPTY)?;
            let (flat, listed) = flatten(&found, place_of(&read_struct(message, "message")?)?);
            place.put(rk_olsr_message {
                packet_sequence: packet.sequence(),
                entries,
                entry_count: listed.len(),
                ..flat
            })?;
            room.fill(&listed)
        })
    }
}

fn place_of(message: &rk_olsr_message) -> Outcome<LatLon> {
    let (latitude, longitude) = (message.latitude, message.longitude);
    match latitude.abs() <= 91.0 && longitude.abs() <= 181.0 {
        true => Ok(LatLon { latitude, longitude }),
        false => {
            Err(bad_argument(format!("{latitude} north, {longitude} east is not on the Earth")))
        }
    }
}

fn flatten(message: &Message, near: LatLon) -> (rk_olsr_message, Vec<rk_olsr_entry>) {
    let (header, mut flat) = (message.header, rk_olsr_message::zeroed());
    (flat.message_type, flat.ttl, flat.hop_count) = (header.kind, header.ttl, header.hops);
    (flat.originator, flat.validity, flat.sequence) =
        (header.originator.0, header.validity().as_nanos(), header.sequence);
    (flat.latitude, flat.longitude) = (near.latitude, near.longitude);
    let plain = |addr: Addr| rk_olsr_entry { address: addr.0, ..rk_olsr_entry::default() };
    let mut entries = Vec::new();
    match message.body {
        Body::Hello(hello) => {
            (flat.reserved, flat.willingness) = (hello.reserved, hello.willingness);
            flat.interval = decode_time(hello.htime).as_nanos();
            if let Some(mobility) = hello.mobility {
                LatLon { latitude: flat.latitude, longitude: flat.longitude } =
                    mobility.place_near(near);
                (flat.speed, flat.heading, flat.branch) =
                    (mobility.metres_per_second(), mobility.degrees(), mobility.branch.into());
            }
            for LinkBlock { code, reserved, addrs } in hello.links.iter() {
                entries.extend(addrs.iter().map(|addr| rk_olsr_entry {
                    link_code: code.0,
                    reserved,
                    ..plain(addr)
                }));
            }
        }
        Body::Tc(tc) => {
            flat.ansn = tc.ansn;
            entries.extend(tc.advertised.iter().map(plain));
        }
        Body::Mid(addrs) => entries.extend(addrs.iter().map(plain)),
        Body::Hna(addrs) => entries.extend(
            addrs
                .pairs()
                .map(|(network, mask)| rk_olsr_entry { netmask: mask.0, ..plain(network) }),
        ),
        Body::Application(body) => {
            (flat.up, flat.down, flat.payload, flat.payload_length) =
                (body.up.0, body.down.0, body.payload.as_ptr(), body.payload.len());
            if let Target::GeoAnycast(area) | Target::GeoBroadcast(area) = body.target {
                LatLon { latitude: flat.latitude, longitude: flat.longitude } = area.centre();
                flat.radius = area.metres();
                let anycast = matches!(body.target, Target::GeoAnycast(_));
                flat.target = if anycast { RK_TARGET_GEO_ANYCAST } else { RK_TARGET_GEO_BROADCAST };
            }
        }
        Body::Companion(_) | Body::Unknown(_) => {
            (flat.payload, flat.payload_length) =
                (message.received.as_ptr(), message.received.len())
        }
    }
    (flat, entries)
}

/// Appends a message to the packet in `packet`, whose length is `*length`: 0 starts a new one.
///
/// `*length` becomes the new length. After RK_ERROR_BUFFER that is the capacity needed, and the
/// bytes are as they were. Whatever would not decode again is refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_olsr_encode(
    message: *const rk_olsr_message,
    dialect: u32,
    packet: *mut u8,
    capacity: usize,
    length: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let (flat, dialect) =
                (read_struct(message, "message")?, variant(&DIALECTS, dialect, "dialect")?);
            let so_far = read(length, "length")?;
            if so_far > capacity {
                return Err(bad_argument(format!(
                    "the length so far, {so_far}, exceeds the capacity of {capacity}"
                )));
            }
            let entries = slice(flat.entries, flat.entry_count, "entries")?;
            let payload = slice(flat.payload, flat.payload_length, "payload")?;
            let bytes = append(slice(packet, so_far, "packet")?, &flat, entries, payload, dialect)?;
            give(&bytes, packet, capacity, length, "packet")
        })
    }
}

fn append(
    packet: &[u8],
    flat: &rk_olsr_message,
    entries: &[rk_olsr_entry],
    payload: &[u8],
    dialect: Dialect,
) -> Outcome<Vec<u8>> {
    if ![flat.speed, flat.radius].iter().all(|value| (0.0..=1e8).contains(value))
        || !flat.heading.is_finite()
    {
        return Err(bad_argument("the speed, heading or radius is out of range"));
    }
    let (place, base) = (place_of(flat)?, dialect.base(flat.message_type));
    let words = |entry: &rk_olsr_entry| {
        [Addr(entry.address), Addr(entry.netmask)].into_iter().take(1 + usize::from(base == HNA))
    };
    let addrs: Vec<Addr> = entries.iter().flat_map(words).collect();
    let mut rest = &addrs[..];
    let blocks: Vec<LinkBlock> = (entries
        .chunk_by(|a, b| (a.link_code, a.reserved) == (b.link_code, b.reserved)))
    .map(|run| LinkBlock {
        code: LinkCode(run[0].link_code),
        reserved: run[0].reserved,
        addrs: rest.split_off(..run.len()).unwrap_or_default().into(),
    })
    .collect();
    let body = match base {
        HELLO => {
            let mut hello =
                Hello::new(Time::from_nanos(flat.interval), flat.willingness, blocks[..].into());
            hello.reserved = flat.reserved;
            hello.mobility = (dialect == Dialect::Cbl)
                .then(|| Mobility::new(place, flat.speed, flat.heading, flat.branch != 0));
            Body::Hello(hello)
        }
        TC => Body::Tc(Tc { ansn: flat.ansn, advertised: addrs[..].into() }),
        MID => Body::Mid(addrs[..].into()),
        HNA => Body::Hna(addrs[..].into()),
        APPLICATION => {
            let area = Area::new(place, flat.radius);
            let target = variant(
                &[Target::Directed, Target::GeoAnycast(area), Target::GeoBroadcast(area)],
                flat.target.into(),
                "target",
            )?;
            Body::Application(Application {
                target,
                up: Addr(flat.up),
                down: Addr(flat.down),
                payload,
            })
        }
        COMPANION => Body::Companion(Companion::parse(Reader::new(payload))?),
        _ => Body::Unknown(payload),
    };
    let header = Header::new(
        flat.message_type,
        Time::from_nanos(flat.validity),
        Addr(flat.originator),
        flat.ttl,
        flat.sequence,
    );
    let mut messages = Vec::new();
    if !packet.is_empty() {
        messages.extend(Packet::parse(packet, dialect)?.messages());
    }
    messages.push(Message::new(Header { hops: flat.hop_count, ..header }, body));
    Ok(Packet::encode(flat.packet_sequence, &messages, dialect)?)
}
