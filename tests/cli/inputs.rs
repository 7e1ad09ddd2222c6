//! Each input is read once, so a pipe will do for any of them.

use std::process::Command;

use serde_json::Value as Json;

use super::{Desk, metric, plugin, printed};

const RELAYKIT: &str = env!("CARGO_BIN_EXE_relaykit");
const WALL: &str =
    r#"<additional><poly id="w" type="building" shape="190,-9 210,-9 210,9 190,9"/></additional>"#;

/// Runs a command on the files, and again with a pipe in place of each name in braces.
fn with_files_and_pipes(desk: &Desk, arguments: &str) -> [Json; 2] {
    let piped = arguments.replace('{', "<(cat ").replace('}', ")");
    [arguments.replace(['{', '}'], ""), piped].map(|arguments| {
        let mut shell = Command::new("bash");
        shell.args(["-c", &format!("exec \"$0\" {arguments} --json"), RELAYKIT]);
        serde_json::from_str(&printed(shell.current_dir(desk.0.path()).output().unwrap())).unwrap()
    })
}

fn assert_pipes_serve_every_run(simulator: &str) {
    let desk = plugin::tutorial();
    desk.write("units.csv", "id,x,y\nu,400,100\n");
    desk.write("wall.xml", WALL);
    let settings =
        "--set rsus={units.csv} --set buildings={wall.xml} --set propagation=nakagami --set stop=6";
    let plugin = "--plugin {lasting.so}";
    let compare = format!(
        "compare --simulator {simulator} --protocols olsr:strict=true {plugin} --trace {{line.csv}} {settings} --seeds 2"
    );
    let [files, pipes] = with_files_and_pipes(&desk, &compare);
    assert_eq!(metric(&pipes["results"][0], "nodes"), 6.0);
    assert!((0..2).all(|row| files["results"][row]["metrics"] == pipes["results"][row]["metrics"]));

    desk.write("study.toml", "plugins = ['/dev/fd/8']\ntraces = ['/dev/fd/9']\n");
    let sweep = format!(
        "sweep study.toml --simulator {simulator} {settings} 8< {{lasting.so}} 9< {{line.csv}}"
    );
    let [files, pipes] = with_files_and_pipes(&desk, &sweep);
    assert_eq!([&files["ran"], &pipes["reused"]], [1, 1]);
    let [files, pipes] =
        with_files_and_pipes(&desk, &format!("{sweep} --output $(mktemp -d -p .)"));
    assert_eq!(files["results"][0]["metrics"], pipes["results"][0]["metrics"]);
}

#[test]
fn pipes_serve_every_run_and_have_the_digests_of_their_files() {
    ["ideal", "csma"].into_iter().for_each(assert_pipes_serve_every_run);
}

#[test]
fn no_output_replaces_a_table_that_a_folder_of_traces_links_to() {
    let (desk, table) = (Desk::new(), "time,x,y\n0,0,0\n9,5,0\n");
    desk.write("car.csv", table);
    std::fs::create_dir(desk.0.path().join("cars")).unwrap();
    std::os::unix::fs::symlink("../car.csv", desk.0.path().join("cars/1.csv")).unwrap();
    for command in ["run --trace cars --report", "trace convert cars --to ns2 --output"] {
        desk.refuses(&format!("{command} car.csv"), "it would replace the input cars");
    }
}

#[test]
fn a_scenario_takes_the_options_for_reading_its_road_side_units() {
    let desk = Desk::with("units.csv", b"id,x,y\n\xC0,0,0\n");
    let run = "run --scenario grid --set nodes=2 --stop 1 --set encoding=windows-1251";
    assert_eq!(metric(&desk.json(&format!("{run} --set rsus=units.csv")), "nodes"), 3.0);
    desk.refuses(run, "there is no setting \"encoding\"");
    let study = "protocols = ['olsr']\nscenarios = ['grid:nodes=2:stop=1']\n[settings]\n";
    desk.write("study.toml", format!("{study}rsus = 'units.csv'\nencoding = 'windows-1251'"));
    assert_eq!(desk.json("sweep study.toml")["ran"], 1);
}

mod ns3 {
    use super::super::assert_refusal;
    use super::*;

    #[test]
    #[ignore = "needs relaykit-ns3"]
    fn pipes_serve_every_run_and_have_the_digests_of_their_files() {
        assert_pipes_serve_every_run("ns3");
    }

    #[test]
    #[ignore = "needs relaykit-ns3"]
    fn a_capture_does_not_replace_an_input() {
        let desk = Desk::with("air-1-0.pcap", "time,id,x,y\n0,a,0,0\n0,b,9,0\n1,a,0,0\n1,b,9,0\n");
        let program = std::env::var("RELAYKIT_NS3").unwrap();
        let output = desk.start(&program, "--trace=air-1-0.pcap --pcap=air");
        assert_refusal(output, "it would replace the input air-1-0.pcap");
    }
}
