//! What makes a comparison safe to publish: nothing lost, fair rankings, and like with like.

use std::fs;
use std::os::unix::fs::symlink;
use std::process::Command;

use serde_json::{Value as Json, json};

use super::{Desk, assert_refusal, metric, plugin};

const RELAYKIT: &str = env!("CARGO_BIN_EXE_relaykit");

fn order(ranking: &Json) -> Vec<&str> {
    ranking["results"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["protocol"].as_str().unwrap())
        .collect()
}

#[test]
fn no_output_replaces_an_input_by_any_path_or_link() {
    let desk = plugin::tutorial();
    let path = |name: &str| desk.0.path().join(name);
    desk.write("units.csv", "id,x,y\nu,0,0\n");
    symlink("line.csv", path("soft")).unwrap();
    fs::hard_link(path("line.csv"), path("hard")).unwrap();
    let read = || ["line.csv", "lasting.so", "units.csv"].map(|name| fs::read(path(name)).unwrap());
    let before = read();
    for command in [
        "run --trace line.csv --report ./line.csv",
        "run --trace soft --report hard",
        "compare --protocols olsr:trace=line.csv --report soft",
        "run --trace line.csv --plugin lasting.so --report lasting.so",
        "run --trace line.csv --set rsus=units.csv --report units.csv",
        "trace convert line.csv --to ns2 --output soft",
    ] {
        desk.refuses(command, "it would replace the input");
    }
    assert!(read() == before);
}

#[test]
fn a_scheme_that_chooses_no_relay_never_leads_and_every_output_warns_of_it() {
    let desk = plugin::with_body("return 0;");
    let command = "compare --protocols olsr --plugin lasting.so --trace line.csv";
    for key in ["relays", "control_bytes", "delay_s", "flood_transmissions"] {
        let ranking = desk.json(&format!("{command} --rank-by {key}"));
        assert_eq!(
            (order(&ranking), &ranking["results"][1]["falls_short"]),
            (vec!["olsr", "odd"], &json!(true))
        );
    }
    for form in ["--json", "--csv", "--markdown", "--latex --report page.html"] {
        assert!(
            desk.text(&format!("{command} {form}")).contains("a run of odd had uncovered"),
            "{form}"
        );
    }
    let page = fs::read_to_string(desk.0.path().join("page.html")).unwrap();
    assert!(
        page.contains("Warning: a run of odd had uncovered")
            && page.contains("Routing: delivery_ratio")
            && page.contains("Flooding: flood_reach")
    );
}

#[test]
fn routing_and_flooding_are_ranked_apart_by_what_arrives() {
    let text =
        Desk::with_line(5).text("compare --protocols olsr-cbl,flood,olsr,aodv --trace line.csv");
    let (routing, flooding) = text.split_once("[Flooding]").unwrap();
    let names = |table: &str| {
        let first_words = table.lines().filter_map(|line| line.split(' ').next());
        Vec::from_iter(first_words.filter(|it| ["olsr-cbl", "flood", "olsr", "aodv"].contains(it)))
            .join(" ")
    };
    assert!(names(routing).ends_with("olsr-cbl") && !names(routing).contains("flood"), "{text}");
    assert_eq!(names(flooding), "olsr flood olsr-cbl");
    assert!(text.contains("One seed cannot tell protocols apart"));
}

#[test]
fn a_death_that_has_not_come_ranks_first_and_is_marked() {
    let command = "compare --protocols olsr:energy=30,olsr:energy=900 --trace line.csv --flows 0 --set broadcasts=0 --rank-by first_death_s";
    let desk = Desk::with_line(3);
    let ranking = desk.json(command);
    assert_eq!(order(&ranking), ["olsr:energy=900", "olsr:energy=30"]);
    assert_eq!(ranking["results"][0]["censored"]["first_death_s"], 1);
    assert!(
        ranking["warnings"][0]
            .as_str()
            .unwrap()
            .contains("batteries ran out in a run of olsr:energy=30")
    );
    assert!(desk.text(command).contains("≥100.0"));
}

#[test]
fn a_mean_has_its_count_and_the_ranked_metric_has_its_column_and_direction() {
    let desk = Desk::with_line(3);
    // Idling empties a battery in 250 s at most, and the first of three sometimes within 100 s.
    let some_die =
        desk.json("run --trace line.csv --set energy=100 --set energy_spread=0.8 --seeds 8");
    let deaths = some_die["runs"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|run| !run["metrics"]["first_death_s"].is_null())
        .count();
    assert!((1..8).contains(&deaths));
    assert_eq!(
        [&some_die["counts"]["first_death_s"], &some_die["censored"]["first_death_s"]],
        [deaths, 8 - deaths]
    );

    let command = "compare --protocols olsr:willingness=7,olsr --trace line.csv --rank-by";
    assert_eq!(
        order(&desk.json(&format!("{command} non_relay_share"))),
        ["olsr", "olsr:willingness=7"]
    );
    assert!(
        desk.text(&format!("{command} hops"))
            .lines()
            .any(|line| line.split_whitespace().take(2).eq(["protocol", "hops"]))
    );
}

#[test]
fn a_spell_is_no_longer_than_the_window() {
    let results = Desk::with_line(3).json("run --trace line.csv --set sample_interval=60");
    assert_eq!(metric(&results, "relay_lifetime_s"), 70.0);
}

#[test]
fn what_differs_between_rows_has_a_column_and_leaves_the_caption() {
    let (desk, command) = (Desk::with_line(3), "compare --trace line.csv --protocols");
    let unlike = |protocols: &str| desk.json(&format!("{command} {protocols}"))["unlike"].take();
    assert_eq!(unlike("olsr,olsr:range=450:stop=90:warmup=30"), json!(["range", "stop"]));
    assert_eq!(unlike("olsr,olsr-energy,aodv"), json!(["energy", "hello_interval"]));
    assert_eq!(unlike("olsr,olsr:neighbour_hold_time=20"), json!(["neighbour_hold_time"]));
    let held = "olsr-backbone,olsr-backbone:packet_hold_time=0";
    assert_eq!(unlike(held), json!(["packet_hold_time"]));
    assert_eq!(unlike("olsr,olsr:mpr_coverage=2"), json!([]));
    let text = desk.text(&format!("{command} olsr,olsr:range=450"));
    assert!(text.contains("they differ in range") && !text.contains("range 500 m"), "{text}");
}

#[test]
fn differences_are_paired_by_seed_and_say_when_they_tell_nothing() {
    let desk = Desk::new();
    let command = "compare --protocols olsr:hello_interval=1,olsr --baseline olsr --scenario waypoint --set nodes=12 --stop 30 --seeds 2";
    let ranking = desk.json(command);
    let of = |label: &str| {
        ranking["results"].as_array().unwrap().iter().find(|it| it["protocol"] == label).unwrap()
    };
    let [a, b] = [0, 1].map(|seed| {
        metric(&of("olsr:hello_interval=1")["runs"][seed], "hello_messages")
            - metric(&of("olsr")["runs"][seed], "hello_messages")
    });
    let differences = &of("olsr:hello_interval=1")["differences"];
    let expected =
        json!({"baseline": "olsr", "mean": (a + b) / 2.0, "pairs": 2, "excludes_zero": true});
    expected
        .as_object()
        .unwrap()
        .iter()
        .for_each(|(key, value)| assert_eq!(&differences["hello_messages"][key], value));
    assert!(
        (differences["hello_messages"]["ci95"].as_f64().unwrap() - 6.353 * (a - b).abs()).abs()
            < 1e-6
    );
    // Both have the same neighbours, however those vary with the seed.
    assert_eq!(differences["neighbours"]["ci95"], 0.0);
    let text = desk.text(&format!("{command} --metrics neighbours,delivery_ratio"));
    assert!(
        text.contains("Paired differences from olsr.")
            && text.contains("≈ 0.000 ±0.000")
            && text.contains("too few seeds"),
        "{text}"
    );
    desk.refuses("compare --protocols olsr --baseline aodv", "the baseline \"aodv\"");
}

#[test]
fn markdown_and_latex_keep_a_user_s_text_as_text() {
    let desk = Desk::with_line(3);
    fs::rename(desk.0.path().join("line.csv"), desk.0.path().join("a|b_$\\.csv")).unwrap();
    let command = "compare --protocols olsr:tc_interval=2 --trace a|b_$\\.csv --metrics relays --rank-by relays";
    let markdown = desk.text(&format!("{command} --markdown"));
    assert!(
        markdown.starts_with(r"a\|b\_\$\\.csv, range")
            && markdown
                .contains("| protocol | relays |\n|:--|--:|\n| olsr:tc\\_interval=2 | 1 |\n"),
        "{markdown}"
    );
    let latex = desk.text(&format!("{command} --latex"));
    assert!(
        latex.starts_with(r"a$|$b\_\$\textbackslash{}.csv")
            && latex.contains(
                "{lr}\n\\hline\nprotocol & relays \\\\\n\\hline\nolsr:tc\\_interval=2 & 1 \\\\\n"
            ),
        "{latex}"
    );
}

#[test]
fn no_line_of_a_title_starts_a_list_a_rule_or_code_in_markdown() {
    let desk = Desk::new();
    let title = r"1. a\n- b\n---\n+ c\n22) d\n===\n    e\n1.5 m - f";
    desk.write(
        "s.toml",
        format!("title = \"{title}\"\nprotocols = ['olsr']\nscenarios = ['grid']"),
    );
    let expected = [r"1\. a", r"\- b", r"\---", r"\+ c", r"22\) d", r"\===", "e", "1.5 m - f"];
    let text = desk.text("sweep s.toml --dry-run --markdown");
    assert_eq!(Vec::from_iter(text.lines().take(expected.len())), expected);
    assert!(desk.text("sweep s.toml --dry-run --latex").contains("\n-{}-{}-\n"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_crowd_that_cannot_fit_is_refused_at_once() {
    let run = "ulimit -v 3000000; exec \"$0\" run --scenario random --set nodes=5000 --set width=10 --set height=10 --jobs 1";
    assert_refusal(
        Command::new("sh").args(["-c", run, RELAYKIT]).output().unwrap(),
        "5000 nodes are within range",
    );
}
