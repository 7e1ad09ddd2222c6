//! The tutorial, as its page has it, and plug-ins that misbehave.

use super::{Desk, metric, printed};

const RELAYKIT: &str = env!("CARGO_BIN_EXE_relaykit");
const STUDY: &str = "plugins = ['lasting.so']\ntraces = ['line.csv']\n[settings]\nstop = 8\n";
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

/// The source of a scheme whose `select` has this body, with further fields of its `rk_plugin`.
fn source(body: &str, fields: &str) -> String {
    format!(
        "#include <relaykit.h>
        #include <stdio.h>
        #include <stdlib.h>
        static int choose(const rk_surroundings* around, rk_choice* choice) {{ {body} }}
        const rk_scheme rk_plugin = {{.size = sizeof(rk_scheme), .name = \"odd\", .select = choose, {fields}}};"
    )
}

pub fn with_body(body: &str) -> Desk {
    compiled(&source(body, ""))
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
    let output = desk.start(RELAYKIT, "run --plugin lasting.so --trace line.csv --json");
    assert!(String::from_utf8_lossy(&output.stderr).contains("192.0.2.1"));
    let results = serde_json::from_str(&printed(output)).unwrap();
    assert!(metric(&results, "refused_relays") > 0.0 && metric(&results, "uncovered") > 0.0);
    assert_eq!(metric(&results, "relays"), 0.0);
}

#[test]
fn a_scheme_that_always_fails_ranks_last_with_a_warning() {
    let desk = with_body("return 1;");
    let command = "compare --protocols olsr --plugin lasting.so --trace line.csv --json";
    let output = desk.start(RELAYKIT, command);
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

fn assert_printing_spoils_no_results(commands: &[&str]) {
    let desk = with_body("printf(\"thinking \"); return 0;");
    desk.write("study.toml", STUDY);
    desk.write("edges.csv", "a,b\n");
    for command in commands {
        let output = desk.start(RELAYKIT, &format!("{command} --json"));
        assert!(String::from_utf8_lossy(&output.stderr).contains("thinking"), "{command}");
        serde_json::from_str::<serde_json::Value>(&printed(output)).expect(command);
    }
}

#[test]
fn what_a_plugin_prints_goes_to_standard_error() {
    assert_printing_spoils_no_results(&[
        "run --plugin lasting.so --trace line.csv --stop 3",
        "run --set mix=lasting.so --set mix_share=1 --trace line.csv --stop 3",
        "select --plugin lasting.so edges.csv",
        "sweep study.toml",
    ]);
}

fn assert_a_crash_is_named(simulator: &str, body: &str, deed: &str) {
    let desk = with_body(body);
    desk.write("study.toml", STUDY);
    for command in ["run --plugin lasting.so --trace line.csv", "sweep study.toml"] {
        let output = desk.start(RELAYKIT, &format!("{command} --simulator {simulator}"));
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(said.contains(&format!("the plug-in odd (lasting.so) has {deed}")), "{said}");
        assert!(!output.status.success());
    }
}

const USE_STATE: &str = "return ++*(int*)around->state < 0;";

#[test]
fn a_plugin_that_ends_the_process_is_named_with_its_hook() {
    for (body, deed) in [
        (USE_STATE, "crashed with SIGSEGV in select; its state_size is 0"),
        ("abort();", "aborted in select"),
        ("exit(0);", "called exit in select"),
    ] {
        assert_a_crash_is_named("ideal", body, deed);
    }
}

#[test]
fn a_plugin_that_writes_past_its_state_size_fails() {
    let desk = compiled(&source("((int*)around->state)[20] = 1; return 0;", ".state_size = 4"));
    let results = desk.json("run --plugin lasting.so --trace line.csv --stop 3");
    assert!(results["warnings"].to_string().contains("past its state_size of 4 bytes"));
}

const CHOOSE_ONE: &str =
    "{ choice->relays[0] = around->neighbour_count ? around->neighbours[0]->address : 0;
    choice->relay_count = around->neighbour_count > 0; } return 0;";

/// How many runs a sweep makes, and whether any node relays in them.
fn ran_and_relays(desk: &Desk) -> (u64, bool) {
    let found = desk.json("sweep study.toml");
    (found["ran"].as_u64().unwrap(), metric(&found["results"][0], "relays") > 0.0)
}

#[test]
#[cfg(target_os = "linux")]
fn a_plugins_declared_data_is_part_of_its_runs_and_is_never_replaced() {
    let read = "FILE* file = fopen(\"policy\", \"r\"); int first = getc(file); fclose(file);";
    let declaration = ".data_files = (const char* const[]){\"policy\"}, .data_file_count = 1";
    let desk = compiled(&source(&format!("{read} if (first == 'y') {CHOOSE_ONE}"), declaration));
    desk.write("study.toml", STUDY);
    for (policy, expected) in [("y", (1, true)), ("n", (1, false)), ("y", (0, true))] {
        desk.write("policy", policy);
        assert_eq!(ran_and_relays(&desk), expected);
    }
    desk.refuses("run --plugin lasting.so --report policy", "it would replace the input");
}

#[test]
#[cfg(target_os = "linux")]
fn a_library_that_a_plugin_links_is_part_of_its_runs_and_is_never_taken_for_a_twins() {
    let desk = with_body(&format!("extern int policy; if (policy) {CHOOSE_ONE}"));
    let link = |folder: &str, policy: u8| {
        std::fs::create_dir_all(desk.0.path().join(folder).join("lib")).unwrap();
        desk.write("policy.c", format!("int policy = {policy};"));
        printed(desk.start("cc", &format!("-shared -fPIC policy.c -o {folder}/lib/libpolicy.so")));
        let flags =
            format!("-L{folder}/lib -lpolicy -Wl,-rpath,$ORIGIN/lib -o {folder}/lasting.so");
        printed(desk.start("cc", &format!("-shared -fPIC -Iinclude lasting.c {flags}")));
    };
    desk.write("study.toml", STUDY);
    for policy in [1, 0] {
        link(".", policy);
        assert_eq!(ran_and_relays(&desk), (1, policy == 1));
    }
    link("twin", 1);
    desk.refuses("compare --plugin lasting.so --plugin twin/lasting.so:hello=1", "libpolicy.so");
}

#[test]
#[cfg(target_os = "linux")]
fn a_plugin_that_is_overwritten_during_a_sweep_changes_no_run() {
    let desk = with_body(&format!("if (!system(\"echo > lasting.so\")) {CHOOSE_ONE}"));
    desk.write("study.toml", format!("seeds = 2\n{STUDY}"));
    assert_eq!(ran_and_relays(&desk), (2, true));
}

#[test]
fn neither_a_schemes_file_nor_its_parameters_make_rows_unlike() {
    let parameter = "{.size = sizeof(rk_parameter), .name = \"alpha\", .max = 1}";
    let fields = format!(".parameters = &(const rk_parameter){parameter}, .parameter_count = 1");
    let desk = compiled(&source("return around->mpr(around, 0, choice);", &fields));
    desk.write("study.toml", format!("protocols = ['olsr']\n{STUDY}"));
    // Only a scheme is told the range.
    assert!(desk.text("sweep study.toml").contains("they differ in stated_range.\n"));
}

mod ns3 {
    use super::*;

    #[test]
    #[ignore = "needs relaykit-ns3"]
    fn what_a_plugin_prints_goes_to_standard_error_and_its_crash_is_named() {
        assert_printing_spoils_no_results(&["sweep study.toml --simulator ns3"]);
        assert_a_crash_is_named("ns3", USE_STATE, "crashed with SIGSEGV in select");
    }
}
