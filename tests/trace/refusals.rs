//! Bad input gets a message with the cause and the line, and never a panic.

use std::io::{self, Read};

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::saved::{clean_files, gzip};
use super::*;

const STRICT: &[(&str, &str)] = &[("strict", "true")];

#[test]
fn an_empty_trace_says_so() {
    for file in ["", " \n\n", "# nothing\n", "time,id,x,y\n", &fcd(&[(0.0, "")])] {
        assert_refused(file, &["line ", "empty"]);
    }
}

#[test]
fn other_kinds_of_file_are_named() {
    assert_refused("<?xml version='1.0'?>\n\n<net version='1.9'>", &["line 3", "SUMO network"]);
    assert_refused("<configuration/>", &["line 1", "SUMO configuration", "--fcd-output"]);
    assert_refused("<routes/>", &["route file"]);
    assert_refused(b"PK\x03\x04", &["zip"]);
    assert_refused("Title\ntime,id,x\n0,a,1\n", &["line 2", "lacks y"]);
    assert_refused("0,a,1,2\n", &["line 1", "time,id,x,y"]);
}

#[test]
fn a_message_names_the_file() {
    assert_says(Trace::open("no/such.xml", &options(&[])), &["no/such.xml: cannot read"]);
}

#[test]
fn xml_that_is_cut_off_anywhere_is_refused() {
    let file = fcd(&[(0.0, "<!-- c --><vehicle id='a' x='500' y='1'/>")]);
    for cut in 1..file.len() - 1 {
        let line = format!("line {}:", file[..cut].lines().count());
        assert_refused(&file[..cut], &[&line, "cut off"]);
    }
}

#[test]
fn other_formats_that_are_cut_off_are_refused() {
    assert_refused("time,id,x,y,speed\n0,a,1,2,3\n1,a,1,2", &["line 3", "cut off"]);
    assert_refused("time,id,x,y\n0,\"a,1,2\n1,a,1,2\n", &["line 2", "quotation mark"]);
    assert_refused(
        "$node_(0) set X_ 1\n$ns_ at 1 \"$node_(0) setdest 1 2 3",
        &["line 2", "cut off"],
    );
    assert_refused("$node_(0) set X_ 1\n$node_(0) set Y_", &["line 2", "cut off"]);
    assert_refused("$node_(0) set X_ 1\n", &["only one of X_ and Y_"]);
    assert_refused("0 1 2\n0 1 2 5 6", &["line 2", "cut off"]);
    let packed = gzip(clean_files()[0].as_bytes());
    assert_refused(&packed[..packed.len() - 4], &["line ", "gzip data is cut off"]);
}

#[test]
fn a_cut_that_cannot_be_proved_gets_a_warning() {
    for table in ["time,id,x,y\n0,a,1,2", "time,id,x,y,then\n0,a,1,2,move\n"] {
        assert!(read(table).warnings()[0].contains("cut off"));
    }
}

#[test]
fn values_that_are_no_position_or_time_are_refused_in_every_format() {
    for bad in ["NaN", "inf", "-1e300", "1e999", "12abc"] {
        for (time, x) in [(bad, "1"), ("1", bad)] {
            let files = [
                format!("time,id,x,y\n{time},a,{x},0\n0,b,0,0\n"),
                format!("<fcd-export>\n<timestep time='{time}'><vehicle id='a' x='{x}' y='0'/>"),
                format!("$node_(0) set X_ 0\n$ns_ at {time} \"$node_(0) setdest {x} 0 1\"\n"),
            ];
            files.iter().for_each(|file| assert_says(read_with(file, STRICT), &["line 2: "]));
            assert_says(
                read_with(format!("0 0 0\n{time} {x} 0\n"), &[("format", "bonnmotion")]),
                &["line 2: "],
            );
        }
    }
    doubted("time,id,x,y,speed\n\n\n0,a,0,0,-1\n0,b,0,0,1\n", &["line 4", "speed"]);
    assert_refused("time,id,x,y\n#N/A,a,0,0\n", &["line 2", "#N/A"]);
    assert_refused("time,id,x,y\n0,a,1,5,2,5\n", &["line 2", "6 fields"]);
    assert_refused(b"time,id,x,y\n0,\xC3\xAB,0,0\n0,\xEB,0,0\n", &["line 3", "not valid UTF-8"]);
}

#[test]
fn time_may_not_contradict_itself() {
    assert_refused(fcd(&[(5.0, ""), (4.0, "")]), &["line 3", "backwards"]);
    assert_refused("0 0 0 5 1 1 4 2 2\n", &["line 1", "backwards"]);
    doubted("time,id,x,y\n1,a,0,0\n1,a,5,5\n", &["line 3", "two places at 1 s"]);
    doubted("time,id,x,y\n1,a,0,0\n2,a,0,0\n1,a,5,5\n", &["two places at 1 s"]);
    assert_refused("time,id,x,y,then\n1,a,0,0,stay\n2,a,5,5,stay\n", &["said to stay"]);
}

#[test]
fn an_endless_line_row_or_tag_is_refused() {
    for start in ["", "<fcd-export a='", "<!--", "time,id,x,y\n0,\"", "$node_(0) set X_ 1\n"] {
        let endless = start.as_bytes().chain(io::repeat(b'7'));
        assert_says(Trace::read(endless, &options(&[])), &["limit of 8 MiB"]);
    }
}

#[test]
fn sizes_beyond_a_limit_are_refused() {
    assert_refused(format!("<fcd-export>{}", "<a>".repeat(16)), &["nested", "limit"]);
    assert_refused(format!("time,id,x,y\n0,{},0,0\n", "a".repeat(257)), &["limit of 256 bytes"]);
    assert_refused("0 0 0\n".repeat(500_001), &["line 500001", "limit of 500000 nodes"]);
    assert_refused("$node_(0) on\n".repeat(500_001), &["limit of 500000 commands"]);
    for file in clean_files() {
        assert_says(read_with(file, &[("max_samples", "1")]), &["limit of 1 samples"]);
    }
    let comment = gzip(format!("#{}\n", " ".repeat(1 << 20)).as_bytes());
    assert_refused(comment.repeat(100), &["unpacks to more than"]);
}

proptest! {
    #![proptest_config(Config { cases: 3000, ..seeded() })]

    #[test]
    fn a_damaged_file_is_refused_or_gives_a_sound_trace(
        file in select(clean_files().to_vec()),
        edits in prop::collection::vec(
            (any::<Index>(), 0..4usize, select(vec![
                "", "0", "9", "-", ".", ",", " ", "\n", "\"", "#", "<", ">", "é", "e9", "e-300",
            ])),
            1..4,
        ),
    ) {
        let mut bytes = file.into_bytes();
        for (at, length, text) in edits {
            let at = at.index(bytes.len());
            bytes.splice(at..bytes.len().min(at + length), text.bytes());
        }
        if let Ok(trace) = read_with(bytes, &[]) {
            prop_assert_eq!(read(csv(&trace)).tracks().len(), trace.tracks().len());
            for track in trace.tracks() {
                for (from, to) in track.spells() {
                    for at in [from, from + (to - from) / 2, to] {
                        let Motion { position, speed, heading, .. } = track.motion_at(at).unwrap();
                        prop_assert!((position.x + position.y + speed + heading).is_finite());
                    }
                }
            }
        }
    }
}
