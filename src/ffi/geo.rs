//! Levels 1 and 2: the decision functions and the codecs of `cbf` and `gpsr`.

use super::guard::{Growing, call, give, out, out_struct, read, read_struct, slice, variant};
use super::select::{checked_range, neighbour_address};
use super::status::{EMPTY, Outcome, bad_argument, rk_error, rk_status};
use crate::select::geo::{self, Planar, Station};
use crate::types::{Addr, LatLon, Point};
use crate::wire::Place;
use crate::wire::geo::{Beacon, Broadcast, Header, Message, MotionBeacon, Perimeter};

/// GPSR goes round a void on the relative neighbourhood graph.
pub const RK_PLANAR_RNG: u32 = 0;
/// On the Gabriel graph.
pub const RK_PLANAR_GABRIEL: u32 = 1;

/// A beacon of `gpsr`.
pub const RK_GEO_BEACON: u8 = 1;
/// An application's message in `cbf`.
pub const RK_GEO_BROADCAST: u8 = 2;

/// A position: metres east and north for a decision, degrees east and north for a codec. This struct
/// will not grow.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct rk_point {
    pub x: f64,
    pub y: f64,
}

/// A node with its position. This struct will not grow.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_station {
    pub position: rk_point,
    pub address: u32,
}

/// What travels with a packet of GPSR. In greedy mode only `destination` counts.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_gpsr_header {
    pub size: usize,
    pub destination: rk_point,
    /// Where greedy forwarding failed, and where the packet entered this face.
    pub entered: rk_point,
    pub face: rk_point,
    /// The node that sends it.
    pub sender: rk_station,
    /// The two ends of its first edge on this face.
    pub first_edge: [u32; 2],
    /// 1 in perimeter mode.
    pub perimeter: u8,
}
unsafe impl Growing for rk_gpsr_header {}

/// One datagram of `cbf` or `gpsr`. Fields that its type lacks are 0.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_geo_message {
    pub size: usize,
    /// Of the node that transmits it.
    pub position: rk_point,
    /// Broadcast. Decoding points it into the datagram.
    pub payload: *const u8,
    pub payload_length: usize,
    /// The main address of the node that it started from.
    pub source: u32,
    /// Broadcast: that node's number for it, and the transmissions before this one.
    pub sequence: u32,
    pub hop_count: u8,
    /// An RK_GEO value.
    pub message_type: u8,
}
unsafe impl Growing for rk_geo_message {}

impl rk_point {
    pub(super) fn metres(self) -> Outcome<Point> {
        let point = Some(Point::new(self.x, self.y)).filter(|point| point.is_finite());
        point.ok_or_else(|| bad_argument(format!("{}, {} is not a position", self.x, self.y)))
    }

    fn place(self) -> Outcome<Place> {
        match self.y.abs() <= 90.0 && self.x.abs() <= 180.0 {
            true => Ok(Place::new(LatLon { latitude: self.y, longitude: self.x })),
            false => {
                Err(bad_argument(format!("{} north, {} east is not on the Earth", self.y, self.x)))
            }
        }
    }
}

impl From<Point> for rk_point {
    fn from(Point { x, y }: Point) -> rk_point {
        rk_point { x, y }
    }
}

impl From<Place> for rk_point {
    fn from(place: Place) -> rk_point {
        rk_point { x: place.degrees().longitude, y: place.degrees().latitude }
    }
}

fn station(flat: &rk_station) -> Outcome<Station> {
    Ok(Station { addr: neighbour_address(flat.address)?, position: flat.position.metres()? })
}

/// The seconds that a receiver `distance` metres from the sender waits in contention-based forwarding:
/// `longest` next to it, and `shortest` from `max_distance` on. ETSI has 1000 m, 0.001 s and 0.1 s.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_cbf_wait(
    distance: f64,
    max_distance: f64,
    shortest: f64,
    longest: f64,
    seconds: *mut f64,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            if !(distance >= 0.0 && (0.0..=longest).contains(&shortest) && longest.is_finite()) {
                return Err(bad_argument(
                    "the distance must not be negative, and the waits must be finite and rise from 0",
                ));
            }
            out(seconds, "seconds")?.put(geo::contention_wait(
                distance,
                checked_range(max_distance)?,
                shortest,
                longest,
            ))
        })
    }
}

/// Chooses GPSR's next hop at node `own` for a packet to the address `destination`, and rewrites its
/// header. `planar` is an RK_PLANAR value. Returns RK_EMPTY if the destination is out of reach.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_select_gpsr(
    own: *const rk_station,
    neighbours: *const rk_station,
    count: usize,
    planar: u32,
    destination: u32,
    header: *mut rk_gpsr_header,
    next_hop: *mut u32,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let (flat, place, next_hop) = (
                read_struct(header, "header")?,
                out_struct(header, "header")?,
                out(next_hop, "next_hop")?,
            );
            let neighbours: Vec<_> = slice(neighbours, count, "neighbours")?
                .iter()
                .map(station)
                .collect::<Outcome<_>>()?;
            let planar =
                variant(&[Planar::RelativeNeighbourhood, Planar::Gabriel], planar, "planar")?;
            let goal = station(&rk_station { position: flat.destination, address: destination })?;
            let state = match flat.perimeter {
                0 => None,
                _ => Some(geo::Perimeter {
                    entered: flat.entered.metres()?,
                    face: flat.face.metres()?,
                    first_edge: flat.first_edge.map(Addr),
                    sender: station(&flat.sender)?,
                }),
            };
            let (next, state) =
                geo::gpsr(station(&read(own, "own")?)?, &neighbours, goal, state, planar)
                    .ok_or(EMPTY)?;
            let mut after =
                rk_gpsr_header { destination: flat.destination, ..rk_gpsr_header::zeroed() };
            if let Some(geo::Perimeter { entered, face, first_edge, sender }) = state {
                (after.perimeter, after.entered, after.face) = (1, entered.into(), face.into());
                after.first_edge = first_edge.map(|addr| addr.0);
                after.sender =
                    rk_station { position: sender.position.into(), address: sender.addr.0 };
            }
            place.put(after).and(next_hop.put(next.0))
        })
    }
}

/// Decodes the header of a packet of `gpsr`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_gpsr_decode(
    bytes: *const u8,
    length: usize,
    header: *mut rk_gpsr_header,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let Header { destination, perimeter } = Header::parse(slice(bytes, length, "bytes")?)?;
            let mut flat =
                rk_gpsr_header { destination: destination.into(), ..rk_gpsr_header::zeroed() };
            if let Some(Perimeter { entered, face, first_edge, sender, sender_place }) = perimeter {
                (flat.perimeter, flat.entered, flat.face) = (1, entered.into(), face.into());
                flat.first_edge = first_edge.map(|addr| addr.0);
                flat.sender = rk_station { position: sender_place.into(), address: sender.0 };
            }
            out_struct(header, "header")?.put(flat)
        })
    }
}

/// Encodes it, for which RK_MAX_HEADER bytes are enough. Whatever would not decode again is refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_gpsr_encode(
    header: *const rk_gpsr_header,
    bytes: *mut u8,
    capacity: usize,
    length: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let flat = read_struct(header, "header")?;
            let perimeter = match flat.perimeter {
                0 => None,
                _ => Some(Perimeter {
                    entered: flat.entered.place()?,
                    face: flat.face.place()?,
                    first_edge: flat.first_edge.map(Addr),
                    sender: Addr(flat.sender.address),
                    sender_place: flat.sender.position.place()?,
                }),
            };
            give(
                &Header { destination: flat.destination.place()?, perimeter }.encode()?,
                bytes,
                capacity,
                length,
                "bytes",
            )
        })
    }
}

/// Decodes a UDP payload of `cbf` or `gpsr`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_geo_decode(
    datagram: *const u8,
    length: usize,
    message: *mut rk_geo_message,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let none = rk_geo_message::zeroed();
            out_struct(message, "message")?.put(
                match Message::parse(slice(datagram, length, "datagram")?)? {
                    Message::Beacon(Beacon { sender, place })
                    | Message::MotionBeacon(MotionBeacon {
                        beacon: Beacon { sender, place },
                        ..
                    }) => rk_geo_message {
                        message_type: RK_GEO_BEACON,
                        source: sender.0,
                        position: place.into(),
                        ..none
                    },
                    Message::Broadcast(Broadcast { source, sequence, hops, place, payload }) => {
                        rk_geo_message {
                            message_type: RK_GEO_BROADCAST,
                            source: source.0,
                            position: place.into(),
                            sequence,
                            hop_count: hops,
                            payload: payload.as_ptr(),
                            payload_length: payload.len(),
                            ..none
                        }
                    }
                },
            )
        })
    }
}

/// Encodes one. Whatever would not decode again is refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_geo_encode(
    message: *const rk_geo_message,
    datagram: *mut u8,
    capacity: usize,
    length: *mut usize,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let flat = read_struct(message, "message")?;
            let (source, place) = (Addr(flat.source), flat.position.place()?);
            let message = match flat.message_type {
                RK_GEO_BEACON => Message::Beacon(Beacon { sender: source, place }),
                RK_GEO_BROADCAST => {
                    let payload = slice(flat.payload, flat.payload_length, "payload")?;
                    Message::Broadcast(Broadcast {
                        source,
                        sequence: flat.sequence,
                        hops: flat.hop_count,
                        place,
                        payload,
                    })
                }
                other => return Err(bad_argument(format!("the message type cannot be {other}"))),
            };
            give(&message.encode()?, datagram, capacity, length, "datagram")
        })
    }
}
