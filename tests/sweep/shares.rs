use std::process::Command;

use serde_json::Value as Json;

use super::{FAKED, Lab, SMALL, TRACED, local_tables, succeed};

/// Runs a command that the sweep printed, from another folder.
fn follow(lab: &Lab, command: &Json) {
    let mut shell = Command::new("sh");
    shell.current_dir(lab.root.path()).env("PARALLEL_HOME", lab.root.path());
    succeed(shell.args(["-c", command.as_str().unwrap()]));
}

#[test]
#[ignore = "needs GNU parallel"]
fn gnu_parallel_and_a_merge_give_the_bytes_of_a_local_run() {
    let study = format!("traces = ['road.csv']\n{SMALL}");
    let lab = Lab::new(&study);
    let commands = lab.sweep(&["--set", "loss=0.1", "--job-list", "--shares", "5"]);
    assert_eq!(lab.read("study.results/jobs.txt").lines().count(), 5);
    follow(&lab, &commands["start"]);
    assert_eq!(lab.stored().len(), 16);
    follow(&lab, &commands["merge"]);
    assert_eq!(lab.tables(), local_tables(&study, &["--set", "loss=0.1"]));
}

#[test]
fn the_tasks_of_a_slurm_array_cover_the_study() {
    let lab = Lab::new(FAKED);
    let commands = lab.sweep(&["--slurm", "--shares", "3"]);
    let script = lab.read("study.results/slurm.sh");
    assert!(script.contains("\n#SBATCH --array=1-3\n#SBATCH --ntasks=1\n#SBATCH --output=\"/"));
    let logs = r#"/it's \"a\" $HOME `lab` 100%%j {} #1/study.results/logs/%A_%a.log""#;
    assert!(script.contains(logs), "{script}");
    for (task, stored) in [(1, 2), (2, 3), (3, 4)] {
        let start = commands["start"].as_str().unwrap();
        follow(
            &lab,
            &start.replacen("sbatch", &format!("SLURM_ARRAY_TASK_ID={task} sh"), 1).into(),
        );
        assert_eq!(lab.stored().len(), stored);
    }
    follow(&lab, &commands["merge"]);
    assert_eq!(lab.tables(), local_tables(FAKED, &[]));
}

#[test]
fn a_large_study_stays_within_slurm_s_array_size() {
    let lab = Lab::new(FAKED.replace("seeds = 4", "seeds = 2000"));
    lab.sweep(&["--slurm"]);
    assert!(lab.read("study.results/slurm.sh").contains("--array=1-100\n"));
    let output = succeed(&mut lab.command(&["--slurm", "--shares", "1001"]));
    assert!(String::from_utf8_lossy(&output.stderr).contains("MaxArraySize"));
}

#[test]
fn a_merge_collects_other_folders_and_names_what_is_missing() {
    let [here, one, other] = [TRACED; 3].map(Lab::new);
    let folders = [&one, &other].map(|lab| lab.folder.join("study.results"));
    let merge = ["--merge", folders[0].to_str().unwrap(), folders[1].to_str().unwrap()];
    one.sweep(&["--share", "1/3"]);
    other.sweep(&["--share", "3/3"]);
    let said = here.failure(&merge);
    assert_eq!(said, "error: 1 of 3 runs are missing:\n  olsr on road.csv, seed 2\n");

    other.sweep(&["--share", "2/3"]);
    assert_eq!(here.sweep(&merge)["ran"], 0);
    assert_eq!(here.tables(), local_tables(TRACED, &[]));
    assert!(here.failure(&["--merge", "nowhere"]).contains("nowhere is no output of a study"));
}

#[test]
fn a_path_with_a_line_break_is_not_put_in_a_job_list() {
    let said = Lab::new(FAKED).failure(&["--job-list", "--output", "two\nlines"]);
    assert!(said.contains("control character"), "{said}");
}

#[test]
fn a_job_list_works_where_relaykit_s_path_has_an_equals_sign() {
    let lab = Lab::new(FAKED);
    let program =
        tempfile::Builder::new().prefix("a=b").tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let linked = program.path().join("relaykit");
    std::fs::hard_link(env!("CARGO_BIN_EXE_relaykit"), &linked).unwrap();
    let mut command = Command::new(linked);
    command.current_dir(&lab.folder).env("RELAYKIT_NS3", "./fake-ns3.sh");
    succeed(command.args(["sweep", "study.toml", "--job-list"]));
    follow(&lab, &lab.read("study.results/jobs.txt").into());
    assert_eq!(lab.stored().len(), 4);
}
