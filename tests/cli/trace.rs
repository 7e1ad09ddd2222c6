use crate::Desk;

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
