use serde_json::json;

use super::build::Order::Little;
use super::build::{RAW_IP, ack, bytes, datagram, ipv4, pcap, udp};
use super::{assert_has, column, decode, run};

/// A RREP in three fragments.
fn fragments(id: u16) -> [Vec<u8>; 3] {
    let whole = udp(654, &bytes("02000001 0A000009 00000005 0A000001 00000BB8"));
    [(0x2000, 0..16), (0x2002, 16..24), (0x0003, 24..28)]
        .map(|(field, part)| ipv4(1, id, field, &whole[part]))
}

fn incomplete(id: u16, cause: &str) -> String {
    format!("fragmented IPv4 packet {id} is incomplete: {cause}")
}

#[test]
fn ip_options_are_skipped() {
    let header = bytes("46000022 00000000 07110000 0A000001 0A000002 94040000");
    let document = decode(&pcap(RAW_IP, &[[header, udp(654, &[4, 0])].concat()]));
    let expected = json!({"source": "10.0.0.1", "ip_destination": "10.0.0.2", "ip_ttl": 7});
    assert_has(&document["messages"][0], expected);
}

#[test]
fn other_ports_and_protocols_are_passed_over_even_when_cut() {
    let (dns, mut tcp) = (datagram(53, "0400"), ack());
    tcp[9] = 6;
    let frames = [dns[..26].to_vec(), dns, tcp, bytes("60000000 00001101")];
    assert_has(&decode(&pcap(RAW_IP, &frames)), json!({"messages": [], "malformed": []}));
}

#[test]
fn fragments_are_joined_out_of_order_interleaved_and_repeated() {
    let ([a, b, c], [x, y, z]) = (fragments(1), fragments(2));
    let document = decode(&pcap(RAW_IP, &[c, x, a.clone(), a, y, b, z.clone(), z]));
    assert_eq!(column(&document["messages"], "frame"), json!([6, 7]));
    assert_eq!(column(&document["messages"], "lifetime_ms"), json!([3000, 3000]));
    assert_eq!(document["malformed"], json!([]));
}

#[test]
fn a_datagram_that_cannot_be_joined_is_listed_at_its_first_fragment() {
    let [first, middle, last] = fragments(7);
    let cases = [
        (vec![last.clone()], "a fragment is missing or was cut"),
        (vec![ipv4(1, 7, 0x2001, &[0xEE; 8])], "its fragments contradict each other"),
        (vec![ipv4(1, 7, 0x1FFF, &[0; 64])], "a fragment ends beyond 65535 bytes"),
        ([vec![ack(); 31], vec![middle, last]].concat(), "the rest took over 30 s"),
    ];
    for (rest, cause) in cases {
        let document = decode(&pcap(RAW_IP, &[vec![first.clone()], rest].concat()));
        let entry =
            json!({"frame": 1, "time_s": 0.0, "source": "10.0.0.1", "cause": incomplete(7, cause)});
        assert_eq!(document["malformed"], json!([entry]));
    }
}

#[test]
fn only_256_packets_wait_for_fragments() {
    let firsts: Vec<_> = (0..257).map(|id| fragments(id)[0].clone()).collect();
    let causes = column(&decode(&pcap(RAW_IP, &firsts))["malformed"], "cause");
    assert_eq!(causes[0], incomplete(0, "too many others wait for fragments"));
    assert_eq!(causes[1], incomplete(1, "a fragment is missing or was cut"));
}

#[test]
fn malformed_datagrams_are_listed_apart_and_the_rest_goes_on() {
    let changed = |at: usize, byte: u8| [&ack()[..at], &[byte], &ack()[at + 1..]].concat();
    let cases = [
        (changed(0, 0x44), "the IPv4 header has a wrong version or length"),
        (changed(3, 19), "the IPv4 length is less than its header"),
        (changed(3, 24), "the IPv4 packet ends inside the UDP header"),
        (changed(3, 31), "the frame ends inside the IPv4 packet"),
        (changed(25, 7), "the UDP length does not fit the IPv4 packet"),
        (changed(25, 11), "the UDP length does not fit the IPv4 packet"),
        (datagram(654, "03000000"), "aodv, byte 3: the RERR lists no destination"),
        (datagram(6980, "09000008 0A000001"), "clsf, byte 0: the message type is unknown"),
        (datagram(698, "00040000"), "olsr, byte 4: the packet holds no message (read as rfc)"),
    ];
    for (frame, cause) in cases {
        let document = decode(&pcap(RAW_IP, &[ack(), frame, ack()]));
        assert_has(&document["malformed"][0], json!({"frame": 2, "cause": cause}));
        assert_eq!(column(&document["messages"], "frame"), json!([1, 3]));
    }
}

#[test]
fn a_datagram_cut_by_the_snap_length_says_so() {
    for (kept, part) in [(8, "IPv4 header"), (22, "UDP header"), (29, "IPv4 packet")] {
        let file = [pcap(RAW_IP, &[]), Little.record(0, 0, &ack(), kept)].concat();
        let cause = format!("the snap length cut the {part}: {kept} of 30 bytes were captured");
        assert_eq!(column(&decode(&file)["malformed"], "cause"), json!([cause]));
    }
}

#[test]
fn a_list_of_malformed_datagrams_that_outgrows_memory_is_whole() {
    let document = decode(&pcap(RAW_IP, &vec![datagram(654, "03000000"); 20_000]));
    assert_eq!(column(&document["malformed"], "frame"), json!(Vec::from_iter(1..=20_000)));
}

#[test]
fn the_protocols_over_ipv6_are_counted_as_skipped() {
    let ipv6 = |next: u8, rest: &[u8]| {
        [&bytes(&format!("60000000 0000{next:02X}01")), &[0; 32][..], rest].concat()
    };
    let behind = |header: &str| [bytes(header), udp(698, &[0; 4])].concat();
    let packets = [
        ipv6(17, &udp(698, &[0; 4])),
        ipv6(0, &behind("11000000 00000000")),
        ipv6(44, &behind("11000001 00000007")),
        // A later fragment, DNS and ICMP are other traffic.
        ipv6(44, &behind("11000008 00000007")),
        ipv6(17, &udp(53, &[0; 4])),
        ipv6(58, &udp(698, &[0; 4])),
    ];
    for (link_type, header) in [(RAW_IP, ""), (1, "33330000006D 020000000001 86DD"), (9, "0057")] {
        let capture =
            pcap(link_type, &packets.clone().map(|packet| [bytes(header), packet].concat()));
        assert_eq!(decode(&capture)["skipped"]["ipv6"], 3);
        let outcome = run(&capture, &[]);
        assert!(
            outcome.stdout.contains("skipped: IPv6  3") && outcome.stderr.contains("IPv6: 3"),
            "{}",
            outcome.stdout
        );
    }
}
