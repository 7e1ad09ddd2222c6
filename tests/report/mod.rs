//! The HTML pages: their text, and what they do in Chromium.

mod browser;

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value as Json;

/// Text that would end a script, open an element or leave an attribute if it were not escaped.
const MARKUP: &str = "<img id=injected src=x>\"'&amp;<!--<script>";

/// Runs relaykit in `folder` with `--json`, and returns its document.
fn relaykit(folder: &Path, arguments: &[&str]) -> Json {
    let mut command = Command::new(env!("CARGO_BIN_EXE_relaykit"));
    let output = command.current_dir(folder).args(arguments).arg("--json").output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

/// The page and the document of a command line that has no quoting.
fn report(line: &str) -> (String, Json) {
    let folder = tempfile::tempdir().unwrap();
    let arguments: Vec<_> = line.split(' ').chain(["--report", "page.html"]).collect();
    let document = relaykit(folder.path(), &arguments);
    (fs::read_to_string(folder.path().join("page.html")).unwrap(), document)
}

/// The page of a run whose trace has markup in its name and in its only node's id.
fn page_with_markup() -> String {
    let (folder, name) = (tempfile::tempdir().unwrap(), format!("{MARKUP}.csv"));
    let id = format!("\"</script>{}\"", MARKUP.replace('"', "\"\""));
    fs::write(folder.path().join(&name), format!("time,id,x,y\n0,{id},5,5\n10,{id},5,5\n"))
        .unwrap();
    relaykit(folder.path(), &["run", "--trace", &name, "--flows", "0", "--report", "page.html"]);
    fs::read_to_string(folder.path().join("page.html")).unwrap()
}

#[test]
fn the_page_has_the_caption_every_setting_and_the_metrics_that_apply() {
    let (page, document) = report("run --scenario grid --set nodes=9 --stop 20 --seeds 2");
    assert!(page.contains("Ideal radio with no MAC"));
    let (metrics, settings) = page.split_once("<h2>Settings</h2>").unwrap();
    for (key, value) in document["metrics"].as_object().unwrap() {
        let shown = ["</th>", " ("].iter().any(|end| metrics.contains(&format!("<th>{key}{end}")));
        assert_eq!(shown, !value.is_null(), "{key}");
    }
    for key in document["runs"][0]["config"].as_object().unwrap().keys() {
        assert!(settings.contains(&format!("<th>{key}</th>")), "{key}");
    }
    assert!(metrics.contains("<th>nodes</th><td>9.000 ±0.000</td><td class=\"note\">mean nodes"));
    assert!(settings.contains(">1, 2</td>"), "both seeds are named");
}

#[test]
fn asking_for_a_report_changes_no_result() {
    let line = "compare --protocols olsr,olsr-cbl --scenario waypoint --set nodes=12 --stop 20";
    let plain = relaykit(Path::new("."), &line.split(' ').collect::<Vec<_>>());
    assert_eq!(report(line).1, plain);
}

#[test]
fn a_user_s_text_is_escaped_and_nothing_is_fetched() {
    let page = page_with_markup();
    assert!(page.contains("&lt;img id=injected") && page.contains("\\u003c/script>"));
    assert!(!page.contains("<img") && !page.contains("<!--"));
    assert!(page.contains("default-src 'none'") && !page.contains("https:"));
}
