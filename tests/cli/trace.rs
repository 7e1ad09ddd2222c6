use super::Desk;

#[test]
fn info_counts_nodes_and_gives_the_traces_own_times() {
    let desk = Desk::with("late.csv", "time,id,x,y\n7,a,-5,0\n8,b,0,0\n9,a,5,0\n9,b,0,3\n");
    let info = desk.json("trace info late.csv");
    for (key, value) in
        [("nodes", 2.0), ("start_s", 7.0), ("end_s", 9.0), ("min_x", -5.0), ("mean_present", 1.5)]
    {
        assert_eq!(info[key].as_f64(), Some(value), "{key}");
    }
}

#[test]
fn a_converted_scenario_gives_the_results_of_the_built_in_one() {
    let desk = Desk::new();
    desk.text("trace convert --scenario S1 --stop 100 --to csv --output S1.csv");
    let run = |source| {
        desk.json(&format!("run --protocol olsr-cbl {source} --start 0 --warmup 50 --stop 99"))
    };
    assert_eq!(run("--trace S1.csv")["metrics"], run("--scenario S1")["metrics"]);
}

#[test]
fn a_refused_conversion_leaves_the_old_output() {
    let desk = Desk::with("cut.xml", "<fcd-export>\n<timestep time=\"0\">\n<vehicle id=\"a\" x=");
    desk.write("out.csv", "precious");
    desk.refuses("trace convert cut.xml --to csv --output out.csv", "line 3");
    assert_eq!(std::fs::read(desk.0.path().join("out.csv")).unwrap(), b"precious");
}

#[test]
fn info_draws_a_trace_and_never_over_or_into_it() {
    let desk = Desk::with_line(3);
    assert_eq!(desk.json("trace info line.csv --draw line.svg")["warnings"], serde_json::json!([]));
    assert!(
        std::fs::read_to_string(desk.0.path().join("line.svg")).unwrap().contains("3 of 3 nodes")
    );
    desk.refuses("trace info line.csv --draw line.csv", "would replace the input");
    desk.refuses("trace info . --draw all.svg", "would become part of the input");
}

#[test]
fn a_run_and_a_study_take_a_folder_and_notice_when_it_changes() {
    let desk =
        Desk::with("study.toml", "protocols = ['olsr']\ntraces = ['cabs:columns=time,x,y']\n");
    std::fs::create_dir(desk.0.path().join("cabs")).unwrap();
    desk.write("cabs/a.txt", "0 0 0\n20 0 0\n");
    desk.write("cabs/b.txt", "0 200 0\n20 200 0\n");
    assert_eq!(
        desk.json("run --protocol olsr --trace cabs --set columns=time,x,y")["metrics"]["nodes"],
        2.0
    );
    assert_eq!([0, 1].map(|_| desk.json("sweep study.toml")["ran"].take()), [1, 0]);
    desk.write("cabs/c.txt", "0 400 0\n20 400 0\n");
    assert_eq!(desk.json("sweep study.toml")["ran"], 1);
}

#[test]
fn runs_on_awkward_files_see_the_right_neighbours() {
    let inputs = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/trace/inputs/");
    for (name, more, neighbours) in [
        ("slow-last-trip.tcl", "--range 250", 2.0),
        ("gps-one-zero-fix.csv", "--range 500", 1.0),
        ("static-no-time.csv", "--range 450", 2.0),
    ] {
        let desk = Desk::with(name, std::fs::read(format!("{inputs}{name}")).unwrap());
        let results = desk.json(&format!("run --protocol olsr --trace {name} {more}"));
        assert_eq!(results["metrics"]["neighbours"], neighbours, "{name}");
    }
}
