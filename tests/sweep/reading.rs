use serde_json::{Value as Json, json};

use super::{Lab, SMALL};

/// Two lines that make a valid study.
const HEAD: &str = "protocols = ['olsr']\nscenarios = ['grid']\n";

/// Also checks that nothing was run or written.
#[track_caller]
fn assert_refused(study: impl AsRef<[u8]>, place: &str, cause: &str) {
    let lab = Lab::new(study);
    let said = lab.failure(&[]);
    assert!(said.starts_with(&format!("error: study.toml{place}: ")), "{said}");
    assert!(said.contains(cause), "{said}");
    assert!(!lab.folder.join("study.results").exists());
}

fn settings_of(study: &str, arguments: &[&str]) -> Vec<Json> {
    let document = Lab::new(study).sweep(&[arguments, &["--dry-run"]].concat());
    document["cases"].as_array().unwrap().iter().map(|case| case["settings"].clone()).collect()
}

#[test]
fn a_mistyped_key_names_its_line_and_the_nearest() {
    for (rest, line, nearest) in [
        ("seds = 2", 3, "seeds"),
        ("[setings]\nstop = 5", 3, "settings"),
        ("metrics = [\n'relays',\n'delivry_ratio']", 5, "delivery_ratio"),
        ("[settings]\nstop = 5\nflws = 2", 5, "flows"),
        ("[sweep]\nspaceing = [1, 2]", 4, "spacing"),
        ("[[part]]\nnmae = 'a'", 4, "name"),
        ("[[part]]\nname = 'a'\n[part.settings]\nRange = 9", 6, "range"),
        ("[[part]]\nname = 'a'\n[part.sweep]\nlos = [0]", 6, "loss"),
        ("[[part]]\nname = 'a'\nprotocols = ['olsr:tc_intrval=3']", 5, "tc_interval"),
        ("[[part]]\nname = 'a'\nscenarios = ['grid:node=3']", 5, "nodes"),
        ("[sweep]\nflws = [1]\n[[part]]\nname = 'a'\n[part.sweep]\nloss = [0]", 4, "flows"),
    ] {
        let cause = format!("the nearest is {nearest:?}");
        assert_refused(format!("{HEAD}{rest}"), &format!(", line {line}"), &cause);
    }
}

#[test]
fn a_bad_value_names_its_line_before_anything_runs() {
    for (rest, line, cause) in [
        ("[sweep]\nflows = [1]\nloss = [0,\n2]", 6, "loss cannot be \"2\""),
        ("[sweep]\nflows = []", 4, "no values"),
        ("[sweep]\nflows = [1, 1.0]", 4, "twice"),
        (
            "[sweep]\nwarmup = [1, 50]\n[settings]\nstop = 9",
            2,
            "warmup=50, seed 1: nothing is left",
        ),
        ("[sweep]\nhello = [1]\n[settings]\nhello_interval = 2", 6, "both fixed and swept"),
        ("[settings]\nflows = [1, 2]", 4, "not this array"),
        ("[settings]\nseeds = 2", 4, "move it above [settings]"),
        ("[settings]\nseed = 2", 4, "seeds list"),
        ("[settings]\narp = 'static'", 4, "ns3 simulator only"),
        ("seeds = 0", 3, "from 1 to"),
        ("simulator = 'omnet'", 3, "choose ideal, csma or ns3"),
        ("traces = ['absent.xml']", 3, "cannot read absent.xml"),
        ("traces = ['/dev/null']", 3, "the file is empty"),
        ("title = 'open", 3, "not valid TOML"),
        ("seeds\u{a0}= 2", 3, "no-break space"),
        ("title = “Load”", 3, "curly quotes"),
        ("```", 3, "Markdown fence"),
        ("[part]\nname = 'a'", 3, "two brackets"),
        ("[[part]]\nseeds = 2", 3, "needs a name"),
        ("[[part]]\nname = 'a'\n[[part]]\nname = 'a'", 6, "two parts"),
        ("[[part]]\nname = 'a'\nprotocols = ['oslr']", 5, "oslr"),
        ("[[part]]\nname = 'a'\nscenarios = ['gird']", 5, "gird"),
    ] {
        assert_refused(format!("{HEAD}{rest}"), &format!(", line {line}"), cause);
    }
    assert_refused("", "", "there are no protocols");
}

#[test]
fn a_newer_format_is_refused_before_its_keys_are_judged() {
    assert_refused("novelty = 1\nformat = 2\n", ", line 2", "use a newer relaykit");
    assert_eq!(settings_of(&format!("format = 1\n{HEAD}"), &[]), settings_of(HEAD, &[]));
}

#[test]
fn a_study_past_a_limit_is_refused() {
    let axes = String::from_iter((0..100).map(|key| format!("key{key} = [1, 2, 3]\n")));
    assert_refused(format!("{HEAD}[sweep]\n{axes}"), "", "limit of 50000 runs");
    let parts = "seeds = 30000\n[[part]]\nname = 'a'\n[[part]]\nname = 'b'";
    assert_refused(format!("{HEAD}{parts}"), ", line 7", "limit of 50000 runs");
    assert_refused(format!("{HEAD}seeds = 9999999999999"), ", line 3", "to 50000");
    assert_refused(format!("{HEAD}#{}", "x".repeat(300_000)), "", "limit of 256 KiB");
    assert_refused(format!("{HEAD}seeds = {}", "[".repeat(100_000)), ", line 3", "not valid TOML");
}

#[test]
fn a_file_as_windows_saves_it_is_the_same_study() {
    let clean = format!("title = 'Überholen'\n{SMALL}");
    let windows = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    let little: Vec<_> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<_> = windows.encode_utf16().flat_map(u16::to_be_bytes).collect();
    let expected = Lab::new(&clean).sweep(&["--dry-run"]);
    assert_eq!((&expected["title"], &expected["runs"]), (&json!("Überholen"), &json!(8)));
    for bytes in [windows.as_bytes(), &little, &big, &little[2..], &big[2..]] {
        assert_eq!(Lab::new(bytes).sweep(&["--dry-run"]), expected);
    }
    assert_refused(b"seeds = 1\ntitle = '\xdcberholen'", ", line 2", "save the file as UTF-8");
}

#[test]
fn a_key_goes_only_to_those_that_have_it_and_have_not_fixed_it() {
    let study = "protocols = 'olsr'\nscenarios = ['grid', 'waypoint', 'streets:max_speed=1']\n\
                 [settings]\npause = 3\n[sweep]\nmax_speed = [5, 9]";
    let cases = settings_of(study, &[]);
    let seen = cases.iter().map(|it| json!([it["scenario"], it["max_speed"], it["pause"]]));
    assert_eq!(
        Json::from_iter(seen),
        json!([
            ["grid", null, null],
            ["waypoint", "5", "3"],
            ["waypoint", "9", "3"],
            ["streets", "1", "3"]
        ])
    );
}

#[test]
fn a_part_overrides_the_top_level_and_the_command_line_overrides_both() {
    let study = format!(
        "{HEAD}[settings]\nstop = 10\nloss = 0.5\n[sweep]\nflows = [1, 2]\n\
         [[part]]\nname = 'inherits'\n\
         [[part]]\nname = 'fixes'\ntraces = ['road.csv']\n[part.settings]\nflows = 7\nstop = 12\n\
         [[part]]\nname = 'sweeps'\n[part.sweep]\nloss = [0.1]"
    );
    let seen = |arguments| {
        let cases = settings_of(&study, arguments).into_iter();
        Json::from_iter(cases.map(|it| json!([it["trace"], it["stop"], it["loss"], it["flows"]])))
    };
    assert_eq!(
        seen(&[]),
        json!([
            [null, "10", "0.5", "1"],
            [null, "10", "0.5", "2"],
            ["road.csv", "12", "0.5", "7"],
            [null, "10", "0.1", null]
        ])
    );
    assert_eq!(
        seen(&["--set", "flows=4", "--set", "stop=8"]),
        json!([[null, "8", "0.5", "4"], ["road.csv", "8", "0.5", "4"], [null, "8", "0.1", "4"]])
    );
    assert!(Lab::new(&study).failure(&["--set", "stpo=8"]).contains("the nearest is \"stop\""));
}
