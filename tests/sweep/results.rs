use std::process::Command;

use serde_json::Value as Json;

use super::{FAKED, Lab, SMALL, local_tables, succeed};

#[test]
fn a_row_has_what_the_run_command_gives_for_the_same_settings() {
    let lab = Lab::new(SMALL);
    lab.sweep(&[]);
    let line = "run --protocol olsr-cbl --scenario waypoint --set nodes=8 --set width=400 \
                --stop 15 --flows 3 --seed 2 --json";
    let output = succeed(Command::new(env!("CARGO_BIN_EXE_relaykit")).args(line.split(' ')));
    let alone: Json = serde_json::from_slice(&output.stdout).unwrap();
    let text = |value: &Json| value.to_string().replace("null", "").replace('"', "");
    let rows = lab.rows("runs.csv");
    assert_eq!(rows.len(), 8);
    for (key, value) in alone["metrics"].as_object().unwrap() {
        assert_eq!(rows[7][key], text(value), "{key}");
    }
    for (key, value) in alone["config"].as_object().unwrap() {
        let column = rows[7].get(&format!("{key}_setting")).unwrap_or(&rows[7][key]);
        assert_eq!(*column, text(value), "{key}");
    }
    assert!(lab.read("study.results/runs.csv").starts_with("part,source,label,flows,seed,"));
}

#[test]
fn the_files_are_the_same_on_any_number_of_threads() {
    assert_eq!(local_tables(SMALL, &["--jobs", "1"]), local_tables(SMALL, &["--jobs", "3"]));
}

#[test]
fn the_summary_has_the_mean_and_student_s_interval() {
    let lab = Lab::new(FAKED.replace("seeds = 4", "seeds = [101, 102, 103]"));
    let printed = String::from_utf8(succeed(&mut lab.command(&[])).stdout).unwrap();
    assert!(printed.contains("102.0 ±2.5") && printed.contains("802.11p in ns-3.0"), "{printed}");
    let [row] = &lab.rows("summary.csv")[..] else { panic!("one case has one row") };
    assert_eq!([&row["runs"], &row["relays"]], ["3", "102.0"]);
    assert!((row["relays_ci95"].parse::<f64>().unwrap() - 4.303 / 3f64.sqrt()).abs() < 1e-3);
}

#[test]
fn the_simulator_flag_overrides_the_file_and_has_runs_of_its_own() {
    let lab = Lab::new(SMALL);
    lab.sweep(&[]);
    let document = lab.sweep(&["--simulator", "ns3"]);
    assert_eq!(document["ran"], 8);
    assert_eq!(document["results"][0]["config"]["ns3_version"], "3.0");
}

#[test]
fn a_run_that_two_parts_need_is_made_once() {
    let lab = Lab::new(format!("{FAKED}[[part]]\nname = 'a'\n[[part]]\nname = 'b'\nseeds = 5"));
    assert_eq!(lab.reused_and_ran(), [0, 5]);
    assert_eq!(lab.rows("runs.csv").len(), 9);
}

#[test]
fn failed_runs_are_reported_while_the_rest_go_on_and_are_tried_again() {
    let lab = Lab::new(FAKED);
    lab.write("seed-1", "echo 'out of memory' >&2; exit 3");
    lab.write("seed-2", "kill -9 $$");
    lab.write("seed-3", "echo '[]'; exit");
    let said = lab.failure(&["--jobs", "1"]);
    assert!(said.contains("failed: ns3-olsr on grid, seed 1") && said.contains("out of memory"));
    assert!(said.contains("3 of 4 runs failed"), "{said}");
    assert_eq!(lab.rows("runs.csv")[0]["seed"], "4");
    assert!(lab.read("study.results/report.html").contains("Incomplete: 3 of the 4 runs"));

    ["seed-1", "seed-2", "seed-3"].iter().for_each(|name| lab.write(name, ""));
    assert_eq!(lab.reused_and_ran(), [1, 3]);
}

#[test]
fn each_protocol_is_set_against_the_baseline_at_the_same_swept_values() {
    let lab = Lab::new(format!("baseline = 'olsr-cbl'\nmetrics = ['control_bytes']\n{SMALL}"));
    lab.sweep(&[]);
    let (means, differences) = (lab.rows("summary.csv"), lab.rows("differences.csv"));
    let number = |text: &String| text.parse::<f64>().unwrap();
    assert_eq!(differences.len(), 2);
    for (place, row) in differences.iter().enumerate() {
        assert_eq!(
            [&row["protocol"], &row["baseline"], &row["pairs"], &row["flows"]],
            ["olsr", "olsr-cbl", "2", &means[place]["flows"]]
        );
        assert_eq!(
            number(&row["difference"]),
            number(&means[place]["control_bytes"]) - number(&means[place + 2]["control_bytes"])
        );
    }
    assert!(
        lab.read("study.results/report.html")
            .contains("they differ in stated_range, hello_interval")
    );
}

#[test]
fn a_trace_that_has_the_name_of_a_table_is_not_replaced() {
    let lab = Lab::new(super::TRACED.replace("road", "runs"));
    lab.write("runs.csv", super::ROAD);
    assert!(lab.failure(&["--output", "."]).contains("it would replace the input runs.csv"));
    assert_eq!(lab.read("runs.csv"), super::ROAD);
}

#[test]
fn a_sweep_stops_when_it_cannot_store_a_run() {
    let lab = Lab::new(FAKED);
    lab.write("seed-2", "rm -r study.results/runs");
    lab.write("seed-4", "touch reached");
    assert!(lab.failure(&["--jobs", "1"]).contains("cannot write study.results/runs/"));
    assert!(!lab.folder.join("reached").exists());
}

/// A limit on processor time kills the long run's process, as a lack of memory would.
#[test]
fn a_standalone_run_that_is_killed_costs_only_itself() {
    let lab =
        Lab::new("protocols = ['olsr']\nscenarios = ['grid']\n[sweep]\nstop = [5, 500000, 6]\n");
    let script = "ulimit -c 0; ulimit -t 2; exec \"$0\" sweep study.toml --jobs 1";
    let mut shell = Command::new("sh");
    let output = shell
        .args(["-c", script, env!("CARGO_BIN_EXE_relaykit")])
        .current_dir(&lab.folder)
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(said.contains("stop=500000, seed 1: the run's process failed with signal"), "{said}");
    assert_eq!((output.status.code(), lab.stored().len()), (Some(1), 2));
}

#[test]
fn a_study_that_names_no_file_needs_no_temporary_folder() {
    let lab = Lab::new("protocols = ['olsr']\nscenarios = ['grid:nodes=2:stop=2']\n");
    super::succeed(lab.command(&[]).env("TMPDIR", lab.folder.join("absent")));
}
