//! Level 1: the decisions of `olsr-backbone`.

use super::geo::{rk_point, rk_station};
use super::guard::{Growing, call, out, read, read_structs, slice};
use super::select::{checked_range, neighbour_address};
use super::status::{EMPTY, Outcome, bad_argument, rk_error, rk_status};
use crate::select::backbone::coverage::{Around, LinkFlags, Peer};
use crate::select::backbone::{Candidate, Goal, next_hop};
use crate::types::{Addr, Point};

/// The link will not last, or joins nodes that move differently.
pub const RK_BACKBONE_BRIEF: u8 = 1;
/// It is weak, or about to break.
pub const RK_BACKBONE_FADING: u8 = 2;
/// The node at its far end is a relay.
pub const RK_BACKBONE_RELAY: u8 = 4;

/// A symmetric link. This struct will not grow.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_backbone_link {
    /// The node at its far end.
    pub address: u32,
    /// A sum of RK_BACKBONE values.
    pub flags: u8,
}

/// A symmetric neighbour and its own links.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_backbone_neighbour {
    pub size: usize,
    /// The deciding node's link to it.
    pub link: rk_backbone_link,
    pub links: *const rk_backbone_link,
    pub link_count: usize,
}
unsafe impl Growing for rk_backbone_neighbour {}

/// A neighbour that a packet could be sent to.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct rk_backbone_candidate {
    pub size: usize,
    pub station: rk_station,
    /// The chance that one frame gets there if the link still exists, and the chance that it does.
    pub chance: f64,
    pub presence: f64,
    /// Where its farthest neighbours are in each direction, unless they all lie along one line.
    pub outlook: *const rk_point,
    pub outlook_count: usize,
    /// 1 if it has a good link to the destination.
    pub reaches_destination: u8,
}
unsafe impl Growing for rk_backbone_candidate {}

fn convert(link: &rk_backbone_link) -> Outcome<(Addr, LinkFlags)> {
    if link.flags > RK_BACKBONE_BRIEF | RK_BACKBONE_FADING | RK_BACKBONE_RELAY {
        return Err(bad_argument(format!("a link's flags cannot be {}", link.flags)));
    }
    let brief = if link.flags & RK_BACKBONE_FADING == 0 { 0 } else { RK_BACKBONE_BRIEF };
    Ok((neighbour_address(link.address)?, LinkFlags::from_bits_truncate(link.flags | brief)))
}

/// Tells by 0 or 1 whether the backbone needs node `own` as a relay. It does unless one connected group
/// of other relays reaches it and all its neighbours, both without the fading links and without the
/// brief ones too. Nodes that are needed must join one at a time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_select_backbone(
    own: u32,
    neighbours: *const rk_backbone_neighbour,
    count: usize,
    is_needed: *mut u8,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let mut lists = Vec::new();
            for neighbour in read_structs(neighbours, count, "neighbours")? {
                let links = slice(neighbour.links, neighbour.link_count, "links")?.iter();
                let mut links: Vec<_> = links.map(convert).collect::<Outcome<_>>()?;
                links.sort_unstable_by_key(|link| link.0);
                let relays = Vec::from_iter(
                    links.iter().copied().filter(|link| link.1.contains(LinkFlags::RELAY)),
                );
                lists.push((convert(&neighbour.link)?, links, relays));
            }
            lists.sort_unstable_by_key(|((addr, _), ..)| *addr);
            let position = Point::default();
            let peers =
                Vec::from_iter(lists.iter().map(|&((addr, flags), ref links, ref relays)| Peer {
                    addr,
                    flags,
                    life: 0.0,
                    position,
                    young: false,
                    settled: true,
                    links,
                    relays,
                }));
            let around = Around { own: Addr(own), position, range: 0.0, peers: &peers };
            out(is_needed, "is_needed")?.put(around.is_needed(|_, _| true).into())
        })
    }
}

/// Chooses the next hop towards `destination` by the transmissions that it and the rest of the way should
/// take. The hop must lead nearer to it than `nearest` metres, which is usually this node's own distance.
/// `stride` is the metres that one transmission gains. Returns RK_EMPTY at a dead end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_select_backbone_hop(
    destination: *const rk_station,
    nearest: f64,
    stride: f64,
    candidates: *const rk_backbone_candidate,
    count: usize,
    next: *mut u32,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        call(error, || {
            let (to, next) = (read(destination, "destination")?, out(next, "next")?);
            if nearest.is_nan() || nearest < 0.0 {
                return Err(bad_argument(format!("a distance cannot be {nearest}")));
            }
            let goal = Goal::new(
                neighbour_address(to.address)?,
                to.position.metres()?,
                nearest,
                checked_range(stride)?,
            );
            let mut checked = Vec::new();
            for it in read_structs(candidates, count, "candidates")? {
                let addr = neighbour_address(it.station.address)?;
                if ![it.chance, it.presence].iter().all(|share| (0.0..=1.0).contains(share)) {
                    return Err(bad_argument(format!("the chances of {addr} are not from 0 to 1")));
                }
                let places = slice(it.outlook, it.outlook_count, "outlook")?.iter();
                let outlook: Vec<_> = places.map(|place| place.metres()).collect::<Outcome<_>>()?;
                let plain = Candidate::new(addr, it.station.position.metres()?, it.chance);
                checked.push((
                    Candidate {
                        presence: it.presence,
                        reaches_destination: it.reaches_destination != 0,
                        ..plain
                    },
                    outlook,
                ));
            }
            let all =
                checked.iter().map(|(candidate, outlook)| Candidate { outlook, ..*candidate });
            next.put(next_hop(goal, all).ok_or(EMPTY)?.0)
        })
    }
}
