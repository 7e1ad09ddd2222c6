//! What is written reads back.

use proptest::prelude::*;
use proptest::sample::select;

use super::*;

fn ns2(trace: &Trace) -> String {
    let mut script = Vec::new();
    trace.write_ns2(&mut script).unwrap();
    String::from_utf8(script).unwrap()
}

#[test]
fn a_table_is_in_time_order_and_says_what_follows_each_row() {
    assert_eq!(
        csv(&read("0 0 0 2 30 0 2 0 0\n1.5 7 8\n")),
        "time,id,x,y,speed,heading,then\n0,0,0,0,15,90,move\n1.5,1,7,8,0,0,stay\n\
         2,0,30,0,15,90,jump\n2,0,0,0,0,90,stay\n"
    );
}

#[test]
fn no_id_becomes_a_formula_and_every_id_comes_back() {
    let names = ["=1+1", "+a", "-1", "@b", "'=c", "'d", "e,\"f\"", "g;=h", "#i", "j $node_(5)"];
    let nodes =
        names.map(|id| format!("<vehicle id=\"{}\" x='0' y='0'/>", id.replace('"', "&quot;")));
    let trace = read(fcd(&[(0.0, &nodes.concat())]));
    let table = csv(&trace);
    for row in csv::Reader::from_reader(table.as_bytes()).records() {
        assert!(!row.unwrap()[1].starts_with(['=', '+', '-', '@']));
    }
    assert_eq!(ids(&read(table)), names);
    assert_eq!(ids(&read(ns2(&trace))), names);
}

#[test]
fn a_table_keeps_the_origin_and_late_nanoseconds() {
    let trace = read("time,id,lon,lat\n1700000000.123456789,a,7.001,45\n1700000009,a,7,45\n");
    let copy = read(csv(&trace));
    assert_eq!((copy.origin(), copy.start()), (trace.origin(), trace.start()));
    assert_eq!(csv(&copy), csv(&trace));
}

#[test]
fn ns2_cannot_hold_negative_times() {
    assert!(read("time,id,x,y\n-1,a,0,0\n").write_ns2(Vec::new()).is_err());
}

/// A table of nodes that move, stand, jump, leave, return and stay, on whole seconds.
fn any_table() -> impl Strategy<Value = String> {
    let then = select(vec!["move", "move", "jump", "leave"]);
    let row = (1..5u32, select(vec![-700.25, 0.0, 0.1, 333.3]), then);
    let node = (prop::collection::vec(row, 0..8), select(vec!["leave", "stay"]));
    prop::collection::vec(node, 1..4).prop_map(|nodes| {
        let mut table = String::from("time,id,x,y,then\n");
        for (id, (rows, last)) in nodes.into_iter().enumerate() {
            let mut time = id as u32;
            for (step, x, then) in rows {
                table += &format!("{time},n{id},{x},{},{then}\n", x / 3.0);
                time += if then == "jump" { 0 } else { step };
            }
            table += &format!("{time},n{id},5,5,{last}\n");
        }
        table
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn both_formats_keep_presence_and_position(table in any_table()) {
        let trace = read(table);
        prop_assert_eq!(csv(&read(csv(&trace))), csv(&trace));
        for copy in [read(csv(&trace)), read(ns2(&trace))] {
            prop_assert_eq!(ids(&copy), ids(&trace));
            prop_assert_eq!(copy.warnings(), [""; 0]);
            for (track, copied) in trace.tracks().iter().zip(copy.tracks()) {
                prop_assert_eq!(spells(copied), spells(track));
                for at in (0..160).map(|quarter| f64::from(quarter) / 4.0) {
                    if let Some(Motion { position, .. }) = track.motion_at(secs(at)) {
                        assert_at(copied, at, position.x, position.y);
                    }
                }
            }
        }
    }
}
