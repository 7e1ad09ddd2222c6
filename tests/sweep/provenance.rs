//! A stored run knows what has made it, and nothing stale is reused or mixed in silence.

use std::fs;

use serde_json::Value as Json;

use super::{FAKED, Lab, TRACED, succeed};

/// Rewrites what each stored run says has made it.
fn forge(lab: &Lab, made_by: &Json) {
    for file in lab.stored() {
        let mut stored: Json = serde_json::from_slice(&fs::read(&file).unwrap()).unwrap();
        stored["made_by"] = made_by.clone();
        fs::write(file, stored.to_string()).unwrap();
    }
}

fn said(lab: &Lab, arguments: &[&str]) -> String {
    String::from_utf8(succeed(&mut lab.command(arguments)).stderr).unwrap()
}

#[test]
fn the_runs_of_another_build_are_made_again_and_kept_aside() {
    let lab = Lab::new(TRACED);
    lab.sweep(&[]);
    forge(&lab, &serde_json::json!({"version": env!("CARGO_PKG_VERSION"), "build": "other"}));
    for keeps in ["--keep-stale", "--merge"] {
        assert!(
            said(&lab, &[keeps]).contains("using stored runs that were made by build \"other\"")
        );
    }
    assert_eq!([lab.reused_and_ran(), lab.reused_and_ran()], [[0, 3], [3, 0]]);

    let kept = fs::read_dir(lab.folder.join("study.results/superseded")).unwrap().next().unwrap();
    let merged = lab.sweep(&["--output", "old", "--merge", kept.unwrap().path().to_str().unwrap()]);
    assert_eq!(merged["reused"], 3);
    forge(&lab, &Json::Null);
    assert!(said(&lab, &[]).contains("a release that did not record its build are run again"));
}

#[test]
fn two_releases_of_ns3_are_never_mixed_in_silence() {
    let lab = Lab::new(FAKED);
    lab.sweep(&["--share", "1/2"]);
    lab.write("release", "3.1");
    let mixed = lab.sweep(&["--keep-stale"]);
    assert_eq!(mixed["warnings"][0], "these runs are mixed: their ns3_version is 3.0 or 3.1");
    let page = lab.read("study.results/report.html");
    assert!(
        page.contains("Warning: these runs are mixed")
            && page.contains("in ns-3.0. 802.11p in ns-3.1.")
    );
    assert_eq!(lab.reused_and_ran(), [2, 2]);
    assert!(lab.rows("runs.csv").iter().all(|row| row["ns3_version"] == "3.1"));
}

#[test]
fn a_run_is_not_stored_under_a_relaykit_ns3_that_was_replaced_meanwhile() {
    let lab = Lab::new(FAKED);
    lab.write("seed-3", "cp fake-ns3.sh new; echo >> new; mv new fake-ns3.sh");
    assert!(lab.failure(&["--jobs", "1"]).contains("relaykit-ns3 changed while the study ran"));
    assert_eq!(lab.stored().len(), 2);
}
