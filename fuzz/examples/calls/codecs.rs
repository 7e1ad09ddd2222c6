//! The codecs. Whatever they encode, they must decode.

use std::ptr::null_mut;

use relaykit::ffi::*;

use crate::caller::Caller;

pub fn step(c: &mut Caller) {
    let (out, room) = c.buffer::<u8>();
    let (mut length, dialect, kind) = (0, c.any(), c.input.byte());
    let codec = c.input.below(4);
    let encoded = match codec {
        0 => {
            let message = olsr_message(c, kind);
            call!(c, rk_olsr_encode(c.sized(message), dialect, out, room, &mut length))
        }
        1 => {
            let message = aodv_message(c, kind);
            call!(c, rk_aodv_encode(c.sized(message), out, room, &mut length))
        }
        2 => {
            let message = clsf_message(c);
            call!(c, rk_clsf_encode(c.sized(message), out, room, &mut length))
        }
        _ => {
            let (list, count) = c.words();
            call!(c, rk_aodv_encode_list(kind, list, count, out, room, c.place()));
            false
        }
    };
    let (bytes, length) = if encoded { (out, length) } else { c.bytes() };
    let ((words, room), (entries, most), index) = (c.buffer(), c.buffer(), c.any());
    let error = null_mut();
    let status = unsafe {
        match codec {
            0 => {
                rk_olsr_decode(bytes, length, dialect, index, c.sized_place(), entries, most, error)
            }
            1 => rk_aodv_decode(bytes, length, c.sized_place(), words, room, error),
            2 => rk_clsf_decode(bytes, length, c.sized_place(), words, room, error),
            _ => rk_aodv_decode_list(bytes, length, kind, words, room, c.place(), error),
        }
    };
    assert!(!encoded || status != rk_status::RK_ERROR_MALFORMED);
}

fn olsr_message(c: &mut Caller, kind: u8) -> rk_olsr_message {
    let entries = c.list(|c| drawn!(c, rk_olsr_entry { address, netmask, link_code }));
    let (entries, payload) = (c.array(entries), c.bytes());
    drawn!(c, rk_olsr_message {
        ttl, hop_count, willingness, originator, validity, interval, packet_sequence, sequence,
        ansn, latitude, longitude, speed, heading, radius, up, down, target, branch;
        message_type: kind, entries: entries.0, entry_count: entries.1,
        payload: payload.0, payload_length: payload.1
    })
}

fn aodv_message(c: &mut Caller, kind: u8) -> rk_aodv_message {
    let (words, extensions) = (c.words(), c.bytes());
    drawn!(c, rk_aodv_message {
        flags, hop_count, prefix_size, request_id, destination, destination_sequence, originator,
        originator_sequence, lifetime_ms, heading;
        message_type: kind, words: words.0, word_count: words.1,
        extensions: extensions.0, extensions_length: extensions.1
    })
}

fn clsf_message(c: &mut Caller) -> rk_clsf_message {
    let (addresses, payload) = (c.words(), c.bytes());
    drawn!(c, rk_clsf_message {
        message_type, hop_count, hops_since_head, head_sequence, sender, head, source, sequence,
        weight, near_count;
        addresses: addresses.0, address_count: addresses.1,
        payload: payload.0, payload_length: payload.1
    })
}
