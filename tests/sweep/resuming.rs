use std::fs;
use std::os::unix::process::ExitStatusExt;

use super::{FAKED, Lab, ROAD, SMALL, TRACED, local_tables};

#[test]
fn a_kill_loses_no_finished_run() {
    let lab = Lab::new(FAKED);
    // The simulator's parent is the sweep, which so dies in the middle of its third run.
    lab.write("seed-3", "kill -9 $PPID; exit");
    assert_eq!(lab.command(&["--jobs", "1"]).output().unwrap().status.signal(), Some(9));
    assert!(!lab.folder.join("study.results/runs.csv").exists());

    lab.write("seed-3", "");
    assert_eq!(lab.reused_and_ran(), [2, 2]);
    assert_eq!(lab.tables(), local_tables(FAKED, &[]));
}

#[test]
fn an_edited_study_reuses_what_still_applies() {
    let lab = Lab::new(SMALL);
    assert_eq!(lab.reused_and_ran(), [0, 8]);
    let edited =
        SMALL.replace("[1, 3]", "[2, 3.0]").replace("nodes=8:width=400", "width=400:nodes=8");
    lab.write("study.toml", &edited);
    assert_eq!(lab.reused_and_ran(), [4, 4]);
    assert_eq!(lab.tables(), local_tables(&edited, &[]));
}

#[test]
fn a_trace_is_known_by_its_content_and_not_by_its_name() {
    let lab = Lab::new(TRACED);
    assert_eq!(lab.reused_and_ran(), [0, 3]);
    lab.write("moved.csv", ROAD);
    lab.write("study.toml", TRACED.replace("road", "moved"));
    assert_eq!(lab.reused_and_ran(), [3, 0]);
    assert_eq!(lab.rows("runs.csv")[0]["trace"], "moved.csv");
    lab.write("moved.csv", ROAD.replace("800", "450"));
    assert_eq!(lab.reused_and_ran(), [0, 3]);
    assert_eq!(lab.rows("runs.csv")[0]["neighbours"], "2");
}

#[test]
fn a_changed_activity_file_is_not_served_stale() {
    let lab =
        Lab::new("protocols = ['olsr']\ntraces = ['a.tcl:activity=on.tcl']\n[settings]\nstop = 9");
    let activity = |start| format!("$ns_ at {start} \"$g(0) start\"\n$ns_ at 20 \"$g(0) stop\"\n");
    lab.write("a.tcl", "$node_(0) set X_ 1\n$node_(0) set Y_ 1\n");
    for start in [0, 1] {
        lab.write("on.tcl", activity(start));
        assert_eq!(lab.reused_and_ran(), [0, 1]);
    }
}

#[test]
fn a_result_of_another_builds_ns3_is_not_stored_if_its_trace_changed_meanwhile() {
    let lab = Lab::new(TRACED);
    lab.write("seed-3", "echo 30,a,0,0 >> road.csv");
    let said = lab.failure(&["--simulator", "ns3", "--jobs", "1"]);
    assert!(said.contains("seed 3: road.csv changed while the study ran"), "{said}");
    assert_eq!(lab.stored().len(), 2);
}

#[test]
fn a_damaged_result_is_run_again() {
    let lab = Lab::new(SMALL);
    lab.sweep(&[]);
    let (before, files) = (lab.tables(), lab.stored());
    let text = |file: usize| fs::read_to_string(&files[file]).unwrap();
    let altered = text(1).replace("\"metrics\":{\"nodes\":8", "\"metrics\":{\"nodes\":9");
    let damaged = [&text(0)[..200], &altered, "", "[1]", &text(7)];
    files.iter().zip(damaged).for_each(|(file, text)| fs::write(file, text).unwrap());
    assert_eq!(lab.reused_and_ran(), [3, 5]);
    assert_eq!(lab.tables(), before);
}

#[test]
fn a_result_of_a_newer_format_is_refused_and_kept() {
    let lab = Lab::new(FAKED);
    lab.sweep(&[]);
    let (file, newer) = (&lab.stored()[0], r#"{"format": 2}"#);
    fs::write(file, newer).unwrap();
    assert!(lab.failure(&[]).contains("is of format 2 and this relaykit reads up to 1"));
    assert_eq!(fs::read_to_string(file).unwrap(), newer);
}
