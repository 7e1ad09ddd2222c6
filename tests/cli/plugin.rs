//! The tutorial, as its page has it, and plug-ins that misbehave.

use super::{Desk, metric, printed};

const TUTORIAL: &str = include_str!("../../docs/own-scheme.md");
const SOURCE: &str = include_str!("../../examples/c/lasting.c");
const COMPILE: &str = "-shared -fPIC -O2 -Iinclude lasting.c -o lasting.so";

/// A line of five with `lasting.so`.
pub fn compiled(source: &str) -> Desk {
    let desk = Desk::with_line(5);
    let include = concat!(env!("CARGO_MANIFEST_DIR"), "/include");
    std::os::unix::fs::symlink(include, desk.0.path().join("include")).unwrap();
    desk.write("lasting.c", source);
    printed(desk.start("cc", COMPILE));
    desk
}

pub fn tutorial() -> Desk {
    compiled(SOURCE)
}

pub fn with_body(body: &str) -> Desk {
    compiled(&format!(
        "#include <relaykit.h>
        static int choose(const rk_surroundings* around, rk_choice* choice) {{ {body} }}
        const rk_scheme rk_plugin = {{.size = sizeof(rk_scheme), .name = \"odd\", .select = choose}};"
    ))
}

#[test]
fn the_tutorial_ranks_its_scheme_in_under_40_lines() {
    assert!(SOURCE.lines().count() < 40);
    assert!(TUTORIAL.contains(SOURCE) && TUTORIAL.contains(&format!("cc {COMPILE}\n")));
    let command = TUTORIAL.lines().find_map(|line| line.strip_prefix("relaykit compare")).unwrap();
    let ranking = tutorial().json(&format!("compare {command} --stop 120"));
    let of = |name: &str| {
        let mut results = ranking["results"].as_array().unwrap().iter();
        results.find(|results| results["protocol"] == name).unwrap()
    };
    assert_eq!(metric(of("lasting"), "uncovered") + metric(of("lasting"), "refused_relays"), 0.0);
    assert!(metric(of("lasting"), "attachment_s") > metric(of("olsr"), "attachment_s"));
}

#[test]
fn select_takes_a_plugin_too() {
    let desk = tutorial();
    desk.write("edges.csv", "a,b\nb,c\n");
    assert_eq!(desk.json("select --plugin lasting.so edges.csv")["relays"]["a"][0], "b");
}

#[test]
fn a_relay_that_is_no_neighbour_is_refused_and_what_it_leaves_uncovered_is_counted() {
    let desk = with_body(
        "choice->relays[0] = 0xC0000201; choice->relay_count = around->neighbour_count > 0; return 0;",
    );
    let output = desk
        .start(env!("CARGO_BIN_EXE_relaykit"), "run --plugin lasting.so --trace line.csv --json");
    assert!(String::from_utf8_lossy(&output.stderr).contains("192.0.2.1"));
    let results = serde_json::from_str(&printed(output)).unwrap();
    assert!(metric(&results, "refused_relays") > 0.0 && metric(&results, "uncovered") > 0.0);
    assert_eq!(metric(&results, "relays"), 0.0);
}

#[test]
fn a_scheme_that_always_fails_ranks_last_with_a_warning() {
    let desk = with_body("return 1;");
    let command = "compare --protocols olsr --plugin lasting.so --trace line.csv --json";
    let output = desk.start(env!("CARGO_BIN_EXE_relaykit"), command);
    let warnings = String::from_utf8_lossy(&output.stderr).into_owned();
    let ranking: serde_json::Value = serde_json::from_str(&printed(output)).unwrap();
    let [olsr, odd] = [0, 1].map(|place| metric(&ranking["results"][place], "scheme_failures"));
    // Five nodes elect at least every 2 s for 100 s.
    assert!(odd >= 250.0 && olsr == 0.0, "{odd}");
    assert!(warnings.ends_with(&format!("a run of odd had scheme_failures {odd}\n")), "{warnings}");
    desk.refuses("compare --plugin lasting.so --plugin lasting.so", "is named \"odd\", as another");
}

#[test]
fn a_file_that_is_no_plugin_is_refused() {
    let desk = compiled("int something_else;");
    desk.refuses("run --plugin lasting.so", "rk_plugin");
    desk.refuses("run --plugin lasting.c", "lasting.c: it is source code");
    desk.refuses("run --plugin missing.so", "missing.so");
}
