use serde_json::json;

use super::Desk;

const LINE: &str = "a,b\nb,c\nc,d\n";

#[test]
fn mpr_gives_each_nodes_relays_beside_the_minimum_and_the_bound() {
    let selection = Desk::with("edges.csv", LINE).json("select --scheme mpr edges.csv");
    assert_eq!(selection["relays"], json!({"a": ["b"], "b": ["c"], "c": ["b"], "d": ["c"]}));
    assert_eq!(
        selection["minimum"]["a"],
        json!({"relays": ["b"], "lower_bound": 1, "exact": true})
    );
    assert_eq!(selection["backbone_lower_bound"], 2);
}

/// The greedy choice takes g, which reaches four, and then needs both halves as well.
fn greedy_trap() -> Desk {
    let halves = "s,g\ns,p\ns,q\np,1\np,2\np,3\nq,4\nq,5\nq,6\n";
    Desk::with("edges.csv", format!("{halves}g,1\ng,2\ng,4\ng,5\ns,x\nx,3\ns,y\ny,6\n"))
}

#[test]
fn the_minimum_beats_the_heuristic_where_greed_misleads() {
    let desk = greedy_trap();
    assert_eq!(desk.json("select edges.csv")["relays"]["s"], json!(["g", "p", "q"]));
    assert_eq!(desk.json("select --scheme minimum edges.csv")["relays"]["s"], json!(["p", "q"]));
}

#[test]
fn past_the_work_limit_a_bound_is_marked_as_one() {
    let desk = greedy_trap();
    assert_eq!(desk.json("select edges.csv --work-limit 0")["minimum"]["s"]["exact"], false);
    assert!(desk.text("select edges.csv --work-limit 0").contains("at least 2"));
}

#[test]
fn a_protocol_is_run_on_the_graph() {
    let desk = Desk::with("edges.csv", LINE);
    for scheme in ["olsr", "olsr-backbone", "aodv-mpr"] {
        let selection = desk.json(&format!("select --scheme {scheme} edges.csv"));
        assert_eq!(selection["relaying"], json!(["b", "c"]), "{scheme}");
    }
}

#[test]
fn a_list_as_people_save_it_gives_the_same_answer() {
    let clean = Desk::with("edges.csv", "é,b\nb,c\n").json("select edges.csv");
    let utf16 = "\u{feff}é\tb\r\nb\tc\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let saved: [Vec<u8>; 6] = [
        "target,source\nb,é\nc,b\n".into(),
        "\u{feff}é,b\r\nb,c\r\n\r\n".into(),
        "My links\nSource;Target;Weight\né;b;0,5\nb;c;1\n".into(),
        "\"é\", \"b\"\nb,c\nc,b\n".into(),
        b"\xE9 b\nb c".into(),
        utf16,
    ];
    for content in saved {
        assert_eq!(Desk::with("edges.csv", content).json("select edges.csv"), clean);
    }
}

#[test]
fn a_bad_list_is_refused_with_its_line() {
    for (content, cause) in [
        ("", "no links"),
        ("a,b\nc\nd,e\n", "line 2"),
        ("a,b\nb,c,d\n", "line 2"),
        ("a,b\nc", "line 2"),
        ("a,b\n\"b,c\n", "line 2"),
    ] {
        Desk::with("edges.csv", content).refuses("select edges.csv", cause);
    }
    Desk::with("edges.csv", LINE).refuses("select --scheme cbl edges.csv", "positions");
}
