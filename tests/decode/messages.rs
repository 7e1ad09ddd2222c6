use serde_json::{Value as Json, json};

use super::build::{RAW_IP, ack, datagram, olsr, pcap};
use super::{assert_has, decode, run};

/// A branch at 50°36'20.2"N 3°08'15.7"E with both its chain neighbours.
const BRANCH: &str = "6C3C0403 17BD7C72 3A00000C 0A000009 0A000004";

fn message(packet: Vec<u8>) -> Json {
    decode(&pcap(RAW_IP, &[packet]))["messages"][0].take()
}

#[test]
fn a_cbl_hello_shows_its_motion_and_its_chain() {
    let expected = json!({
        "type": "HELLO", "protocol": "olsr", "packet_sequence": 9, "originator": "10.0.0.1",
        "sequence": 258, "ttl": 1, "hops": 0, "vtime_s": 6.0, "htime_s": 1.0, "willingness": 3,
        "branch": true, "speed_kmh": 108, "heading_deg": 90.0,
        "position": {"latitude_arcsec_mod_600": 380.2, "longitude_arcsec_mod_600": 495.7},
        "chain_up": "10.0.0.9", "chain_down": "10.0.0.4", "branch_choice": null,
        "links": [{
            "code": 0x3A, "link_type": "symmetric", "neighbour_type": "mpr",
            "addresses": ["10.0.0.9", "10.0.0.4"],
        }],
    });
    assert_has(&message(olsr(1, 1, BRANCH)), expected);
}

#[test]
fn a_place_nearby_completes_the_position_in_any_hemisphere() {
    let cases = [
        ("50.6,3.1", 50.6056111, 3.1376944),
        ("-33.9,-70.7", -33.8943889, -70.6956389),
        ("0.1,-180", 0.1056111, 179.9710278),
    ];
    for (near, latitude, longitude) in cases {
        let outcome = run(&pcap(RAW_IP, &[olsr(1, 1, BRANCH)]), &["--json", "--near", near]);
        let expected = json!({"latitude": latitude, "longitude": longitude});
        assert_has(&outcome.json()["messages"][0]["position"], expected);
    }
}

#[test]
fn reserved_bits_are_shown_only_when_set() {
    let energy = message(olsr(1, 1, "C1230503 06030008 0A000002 06000008 0A000003"));
    assert_eq!([&energy["reserved"], &energy["links"][0]["reserved"]], [0xC123, 3]);
    assert_eq!(energy["links"][1].get("reserved"), None);
    let backbone = message(olsr(1, 1, "6C3C0403 17BD7C72 80050004"));
    assert_has(&backbone["links"][0], json!({"code": 128, "backbone_status": true, "reserved": 5}));
    assert_eq!(backbone.get("reserved"), None);
}

#[test]
fn the_backbone_s_blocks_and_locations_show_their_fields() {
    let hello = message(olsr(1, 1, "6C3C0403 17BD7C72 81FF0008 07A1B2B2 82020008 E480804E"));
    assert_has(&hello["links"][0], json!({"backbone_digest": "07a1b2b2", "addresses": []}));
    let outlook = json!([{"east_m": 200.0, "north_m": 0.0}, {"east_m": 0.0, "north_m": -100.0}]);
    assert_eq!(hello["links"][1]["backbone_outlook"], outlook);
    let search = message(olsr(1, 0x87, "00989680 01312D00 012CFFF6 0A000009"));
    assert_has(
        &search,
        json!({
            "type": "LOCATION", "position": {"latitude": 1.0, "longitude": 2.0},
            "east_mps": 30.0, "north_mps": -1.0, "sought": "10.0.0.9",
        }),
    );
}

#[test]
fn the_other_olsr_messages_show_their_fields() {
    let cases = [
        (2, "00070000 0A000002", json!({"type": "TC", "ansn": 7, "advertised": ["10.0.0.2"]})),
        (0x82, "00070000", json!({"type": "TC", "direction": ["broadcast"]})),
        (3, "0A000102", json!({"type": "MID", "interfaces": ["10.0.1.2"]})),
        (
            4,
            "00000000 00000000",
            json!({"type": "HNA", "networks": [{"address": "0.0.0.0", "mask": "0.0.0.0"}]}),
        ),
        (
            0x55,
            "02000002 0A000007 00000000 00989680 FF676980 00000100 68690000",
            json!({
                "type": "APPLICATION", "direction": ["chain_up", "leaves"], "up": "10.0.0.7",
                "down": null, "target": "geo_broadcast", "payload": "6869",
                "area": {"latitude": 1.0, "longitude": -1.0, "radius_m": 25.6},
            }),
        ),
        (
            0x86,
            "C0016C3C 17BD7C72 3DCCCCCD AB000000",
            json!({
                "type": "COMPANION", "speed_kmh": 108, "energy_j": 0.1, "weight": null,
                "extra": "ab",
            }),
        ),
        (201, "0102", json!({"type": "UNKNOWN", "number": 201, "body": "0102"})),
    ];
    for (kind, body, expected) in cases {
        assert_has(&message(olsr(1, kind, body)), expected);
    }
}

#[test]
fn aodv_messages_show_their_fields_and_extensions() {
    let cases = [
        (
            "01280002 00000007 0A000009 00000000 0A000003 00000004 4204 00000000 6301 FF",
            json!({
                "type": "RREQ", "protocol": "aodv", "flags": ["gratuitous", "unknown_sequence"],
                "hops": 2, "id": 7, "destination": "10.0.0.9", "destination_sequence": 0,
                "originator": "10.0.0.3", "originator_sequence": 4,
                "extensions": [
                    {"number": 66, "name": "forwarders", "addresses": []},
                    {"number": 99, "name": "unknown", "data": "ff"},
                ],
            }),
        ),
        (
            "02000000 0A000001 00000005 0A000001 000007D0 0104 000003E8",
            json!({
                "type": "RREP", "hello": true, "lifetime_ms": 2000,
                "extensions": [{"number": 1, "name": "hello_interval", "interval_ms": 1000}],
            }),
        ),
        (
            "02401800 0A000001 00000005 0A000002 000007D0",
            json!({"type": "RREP", "hello": false, "flags": ["ack_required"], "prefix_size": 24}),
        ),
        (
            "03800001 0A000009 00000006",
            json!({
                "type": "RERR", "no_delete": true,
                "unreachable": [{"destination": "10.0.0.9", "sequence": 6}],
            }),
        ),
        (
            "41800001 0A000001 005A0000 0A000002",
            json!({
                "type": "CLUSTER_STATUS", "head": "10.0.0.1", "has_room": true, "heading_deg": 90,
                "members": ["10.0.0.2"],
            }),
        ),
        ("42800000 0A000002", json!({"type": "JOIN_REQUEST", "node": "10.0.0.2", "gateway": true})),
        ("43000000 0A000001", json!({"type": "JOIN_ACCEPT", "head": "10.0.0.1"})),
    ];
    for (payload, expected) in cases {
        assert_has(&message(datagram(654, payload)), expected);
    }
}

#[test]
fn clsf_messages_show_their_fields() {
    let beacon = "0100001A 0A000001 3FC00000 0A000002 0001 0A000003 0A000004";
    let expected = json!({
        "type": "BEACON", "protocol": "clsf", "sender": "10.0.0.1", "weight": 1.5,
        "head": "10.0.0.2", "near_heads": ["10.0.0.3"], "far_heads": ["10.0.0.4"],
    });
    assert_has(&message(datagram(6980, beacon)), expected);
    let broadcast = "02030020 0A000001 0A000005 00000008 0A000002 0006 0100 0001 0A000003 6869";
    let expected = json!({
        "type": "BROADCAST", "source": "10.0.0.1", "originator": "10.0.0.5", "sequence": 8,
        "hops": 3, "last_head": "10.0.0.2", "head_sequence": 6, "hops_since_head": 1,
        "relays": ["10.0.0.3"], "payload": "6869",
    });
    assert_has(&message(datagram(6980, broadcast)), expected);
}

#[test]
fn the_listing_has_a_few_lines_for_each_message_and_a_count_by_type() {
    let file = pcap(RAW_IP, &[olsr(1, 1, BRANCH), datagram(654, "03000000"), ack()]);
    let expected = "\
frame 1  0.000000 s  10.0.0.1 > 10.0.0.255  HELLO  olsr (cbl, guessed)
    packet_sequence=9 number=1 originator=10.0.0.1 sequence=258 ttl=1 hops=0 vtime_s=6.0 htime_s=1.0
      willingness=3 branch speed_kmh=108 heading_deg=90.0 chain_up=10.0.0.9 chain_down=10.0.0.4
    position: latitude_arcsec_mod_600=380.2 longitude_arcsec_mod_600=495.7
    links: code=0x3a link_type=symmetric neighbour_type=mpr addresses=10.0.0.9, 10.0.0.4
frame 2  1.000000 s  10.0.0.1  malformed: aodv, byte 3: the RERR lists no destination
frame 3  2.000000 s  10.0.0.1 > 10.0.0.255  RREP-ACK  aodv

HELLO      1
RREP-ACK   1
malformed  1
frames     3
";
    assert_eq!(run(&file, &[]).stdout, expected);
}
