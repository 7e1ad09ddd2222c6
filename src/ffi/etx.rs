//! Levels 1 and 2: the decision function and the codec of `olsr-etx`.

use super::guard::{
    Growing, buffer, call, give, out, out_struct, read_struct, read_structs, slice,
};
use super::select::{neighbour_address, numbers};
use super::status::{EMPTY, Outcome, bad_argument, rk_error, rk_status};
use crate::select::{self, WILL_ALWAYS, etx};
use crate::types::{Addr, Time};
use crate::wire::olsr::etx::{self as format, Body, Head, Link};
use crate::wire::olsr::{LinkCode, decode_time, encode_time};

/// The message type of olsrd's HELLO.
pub const RK_ETX_HELLO: u8 = 201;
/// The message type of olsrd's TC.
pub const RK_ETX_TC: u8 = 202;

/// A link with its qualities, of which 255 means that nothing is lost. This struct will not grow.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_etx_link {
    /// The node at its far end.
    pub address: u32,
    /// LQ: the share of that node's packets that arrive.
    pub quality: u8,
    /// NLQ: the share that arrives there.
    pub neighbour_quality: u8,
    /// In a HELLO.
    pub link_code: u8,
}

/// A symmetric neighbour and its own links.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_etx_neighbour {
    pub size: usize,
    /// The selecting node's link to it.
    pub link: rk_etx_link,
    pub links: *const rk_etx_link,
    pub link_count: usize,
    /// From 0 to 7. Note that a zeroed struct says RK_WILL_NEVER.
    pub willingness: u32,
}
unsafe impl Growing for rk_etx_neighbour {}

/// The body of a HELLO or TC. Fields that its type lacks are 0.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_etx_body {
    pub size: usize,
    /// HELLO: Htime, rounded up to what the wire can say.
    pub interval: i64,
    pub links: *const rk_etx_link,
    pub link_count: usize,
    /// TC.
    pub ansn: u16,
    /// TC: 255 and 255 if it lists all of the originator's links.
    pub lower_border: u8,
    pub upper_border: u8,
    /// HELLO: 0 to 7.
    pub willingness: u8,
    /// An RK_ETX value.
    pub message_type: u8,
}
unsafe impl Growing for rk_etx_body {}

/// Gives the expected transmissions over a link, or RK_EMPTY if it is broken.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_etx_cost(
    quality: u8,
    neighbour_quality: u8,
    cost: *mut f64,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            out(cost, "cost")?.put(
                f64::from(etx::cost(quality, neighbour_quality).ok_or(EMPTY)?)
                    / f64::from(etx::UNIT),
            )
        })
    }
}

/// Selects the relays of node `own` as olsrd does, in rising order: for each node within two hops, the
/// `coverage` neighbours with the cheapest paths to it. Room for `count` relays is always enough.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_select_etx(
    own: u32,
    neighbours: *const rk_etx_neighbour,
    count: usize,
    coverage: u32,
    relays: *mut u32,
    capacity: usize,
    relay_count: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            if coverage == 0 {
                return Err(bad_argument("the coverage must be at least 1"));
            }
            let rate = |link: &rk_etx_link| {
                Some((Addr(link.address), etx::cost(link.quality, link.neighbour_quality)?))
            };
            let mut around = Vec::new();
            for neighbour in read_structs(neighbours, count, "neighbours")? {
                let (addr, willingness) = (
                    neighbour_address(neighbour.link.address)?,
                    u8::try_from(neighbour.willingness).unwrap_or(u8::MAX),
                );
                if willingness > WILL_ALWAYS {
                    return Err(select::Error::Willingness(addr, willingness).into());
                }
                let links = slice(neighbour.links, neighbour.link_count, "links")?
                    .iter()
                    .filter_map(rate)
                    .collect();
                around.extend(rate(&neighbour.link).map(|(_, cost)| etx::Neighbour {
                    addr,
                    willingness,
                    cost,
                    links,
                }));
            }
            give(
                &numbers(&etx::relays(Addr(own), &around, coverage as usize)),
                relays,
                capacity,
                relay_count,
                "relays",
            )
        })
    }
}

/// Decodes the `payload` that `rk_olsr_decode` gives for a message of an RK_ETX type. Its list goes to
/// `links`, for which `length / 8` is always enough; `link_count` tells the number needed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_etx_decode(
    message_type: u8,
    payload: *const u8,
    length: usize,
    body: *mut rk_etx_body,
    links: *mut rk_etx_link,
    capacity: usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let (place, room) = (out_struct(body, "body")?, buffer(links, capacity, "links")?);
            let parsed = Body::parse(message_type, slice(payload, length, "payload")?)?;
            let flatten = |Link { addr, code, quality, neighbour_quality }| rk_etx_link {
                address: addr.0,
                quality,
                neighbour_quality,
                link_code: code.0,
            };
            let list: Vec<_> = parsed.links().map(flatten).collect();
            let flat = rk_etx_body {
                message_type,
                links,
                link_count: list.len(),
                ..rk_etx_body::zeroed()
            };
            place.put(match parsed.head {
                Head::Hello { htime, willingness } => {
                    rk_etx_body { interval: decode_time(htime).as_nanos(), willingness, ..flat }
                }
                Head::Tc { ansn, borders: [lower_border, upper_border] } => {
                    rk_etx_body { ansn, lower_border, upper_border, ..flat }
                }
            })?;
            room.fill(&list)
        })
    }
}

fn head_of(body: &rk_etx_body) -> Outcome<Head> {
    match body.message_type {
        format::HELLO => Ok(Head::Hello {
            htime: encode_time(Time::from_nanos(body.interval)),
            willingness: body.willingness,
        }),
        format::TC => {
            Ok(Head::Tc { ansn: body.ansn, borders: [body.lower_border, body.upper_border] })
        }
        other => Err(bad_argument(format!("the message type cannot be {other}"))),
    }
}

/// Encodes a `payload` for `rk_olsr_encode`. Whatever would not decode again is refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_etx_encode(
    body: *const rk_etx_body,
    payload: *mut u8,
    capacity: usize,
    length: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let body = read_struct(body, "body")?;
            let convert = |&rk_etx_link { address, quality, neighbour_quality, link_code }| Link {
                addr: Addr(address),
                code: LinkCode(link_code),
                quality,
                neighbour_quality,
            };
            let links: Vec<_> =
                slice(body.links, body.link_count, "links")?.iter().map(convert).collect();
            give(&Body::encode(head_of(&body)?, &links)?, payload, capacity, length, "payload")
        })
    }
}
