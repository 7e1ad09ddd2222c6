//! 802.11 data frames and the radiotap header.

use super::ethertype::{SNAP, behind_llc};
use super::frame::{Frame, Miss, Packet, after, field};

// Radiotap's presence bits, and the bits of its flags field.
const HAS_TSFT: u32 = 1;
const HAS_FLAGS: u32 = 2;
const NO_PSDU: u32 = 1 << 26;
const MORE_PRESENCE: u32 = 1 << 31;
const ENDS_WITH_FCS: u8 = 0x10;
const PADDED: u8 = 0x20;
const BAD_FCS: u8 = 0x40;

// The first byte of the frame control field.
const VERSION_AND_TYPE: u8 = 0x0F;
const DATA: u8 = 0x08;
const NO_BODY: u8 = 0x40;
const QOS: u8 = 0x80;

// Its second byte.
const FOUR_ADDRESSES: u8 = 0x03;
const PROTECTED: u8 = 0x40;
const ORDER: u8 = 0x80;

/// In the QoS control field: the body is an A-MSDU.
const AGGREGATE: u8 = 0x80;
const SUBFRAME_HEADER: usize = 14;

/// `bytes` are those of the frame from its radiotap header on.
pub fn behind_radiotap<'a>(frame: &Frame, bytes: &'a [u8]) -> Result<Vec<Packet<'a>>, Miss> {
    const PART: &str = "radiotap header";
    let [version, _, low, high] = field(bytes, 0, PART)?;
    if version != 0 {
        return Err(Miss::Invalid("the radiotap version is not 0"));
    }
    let len = usize::from(u16::from_le_bytes([low, high]));
    let mut rest = after(bytes, len, PART)?;
    let (present, flags) = radiotap_fields(&bytes[..len])
        .map_err(|_| Miss::Invalid("the radiotap header is too short for its fields"))?;
    // A sounding or an aggregate's empty end is captured with no 802.11 frame at all.
    let is_whole = frame.bytes.len() >= frame.original_len;
    if present & NO_PSDU != 0 || (rest.is_empty() && is_whole) {
        return Err(Miss::OtherTraffic);
    }
    if flags & BAD_FCS != 0 {
        return Err(Miss::BadFcs);
    }
    if flags & ENDS_WITH_FCS != 0 && is_whole {
        rest = &rest[..rest.len().saturating_sub(4)];
    }
    packets(rest, flags & PADDED != 0)
}

/// The first word of presence bits, and the flags field.
fn radiotap_fields(header: &[u8]) -> Result<(u32, u8), Miss> {
    let presence = |at| field(header, at, "").map(u32::from_le_bytes);
    let (present, mut at) = (presence(4)?, 8);
    while presence(at - 4)? & MORE_PRESENCE != 0 {
        at += 4;
    }
    if present & HAS_TSFT != 0 {
        at = at.next_multiple_of(8) + 8;
    }
    let [flags] = if present & HAS_FLAGS == 0 { [0] } else { field(header, at, "")? };
    Ok((present, flags))
}

/// Without radiotap nothing says whether an FCS follows. IP's own length leaves it out.
pub fn packets(frame: &[u8], padded: bool) -> Result<Vec<Packet<'_>>, Miss> {
    const PART: &str = "802.11 header";
    let [kind, flags] = field(frame, 0, PART)?;
    if kind & VERSION_AND_TYPE != DATA || kind & NO_BODY != 0 {
        return Err(Miss::OtherTraffic);
    }
    if flags & PROTECTED != 0 {
        return Err(Miss::Protected);
    }
    let [fragment, _] = field(frame, 22, PART)?;
    if fragment & 0x0F != 0 {
        return Err(Miss::OtherTraffic);
    }
    let mut len = if flags & FOUR_ADDRESSES == FOUR_ADDRESSES { 30 } else { 24 };
    let mut aggregate = false;
    if kind & QOS != 0 {
        let [control, _] = field(frame, len, PART)?;
        aggregate = control & AGGREGATE != 0;
        len += 2;
        // Old ns-3 sets the order bit without adding the HT control field that it announces.
        if flags & ORDER != 0 && !frame[len..].starts_with(&SNAP) {
            len += 4;
        }
    }
    // Some drivers pad the header in captures that have no radiotap flag to say so.
    let aligned = len.next_multiple_of(4);
    let padded = padded || frame.get(aligned..).is_some_and(|body| body.starts_with(&SNAP));
    let body = after(frame, if padded { aligned } else { len }, PART)?;
    Ok(if aggregate { subframes(body) } else { vec![behind_llc(body)] })
}

fn subframes(mut body: &[u8]) -> Vec<Packet<'_>> {
    let mut packets = Vec::new();
    while let Some((&[.., high, low], rest)) = body.split_first_chunk::<SUBFRAME_HEADER>() {
        let len = usize::from(u16::from_be_bytes([high, low]));
        packets.push(behind_llc(&rest[..len.min(rest.len())]));
        body = body.get((SUBFRAME_HEADER + len).next_multiple_of(4)..).unwrap_or_default();
    }
    packets
}
