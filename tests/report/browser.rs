use std::fs;
use std::os::unix::fs::MetadataExt;
use std::process::Command;

use serde_json::{Value as Json, json};

use super::{MARKUP, page_with_markup, relaykit, report};

/// The budget is of virtual time, in which a page's timers fire in order and without waiting.
const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync \
    --disable-background-networking --disable-component-update --window-size=1280,900 \
    --virtual-time-budget=20000 --dump-dom";
const CATCH: &str =
    "<head><script>const errors = []; onerror = (text) => errors.push(text);</script>";
const ROAD: &str = "compare --protocols olsr,olsr-cbl --scenario S4 --warmup 150 --stop 170";

/// What `steps` return when run in the page.
fn observe(page: &str, steps: &str) -> Json {
    let folder = tempfile::tempdir().unwrap();
    let (path, driver) = (folder.path().join("page.html"), include_str!("driver.js"));
    let script = format!("<script>{driver}observe(async () => {{{steps}}});</script></body>");
    fs::write(&path, page.replacen("<head>", CATCH, 1).replacen("</body>", &script, 1)).unwrap();
    let mut command = Command::new("chromium");
    command.args(FLAGS.split_whitespace());
    command.arg(format!("--user-data-dir={}", folder.path().join("profile").display()));
    // Chromium does not start as root with its sandbox on.
    command.args((fs::metadata(&path).unwrap().uid() == 0).then_some("--no-sandbox"));
    let output = command.arg(&path).output().expect("chromium is on the PATH");
    let dom = String::from_utf8_lossy(&output.stdout);
    let text = dom.split_once("<pre>").and_then(|(_, rest)| rest.split_once("</pre>"));
    let (text, _) = text.unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr)));
    let mut outcome: Json = serde_json::from_str(text).unwrap();
    assert_eq!(outcome["errors"], json!([]));
    outcome["seen"].take()
}

#[test]
#[ignore = "needs Chromium"]
fn the_slider_shows_each_frame_with_the_relays_that_the_metrics_count() {
    let (page, document) = report(ROAD);
    let steps = r#"
        const [clocks, relays] = [[], [0, 0]];
        for (let frame = 0; frame <= one(".time").max; frame++) {
            slide(".time", frame);
            clocks.push(one(".clock").textContent);
            all(".panels figure").forEach((panel, i) =>
                panel.querySelectorAll(".role-2, .role-3").forEach((it) => (relays[i] += strokes(it))));
        }
        const [links, chains] = [".links", ".chains"].map((it) => all(it).map((it) => strokes(it) > 0));
        one(".show-links").click();
        return { clocks, relays, links, chains, hidden: all(".links").length };"#;
    let seen = observe(&page, steps);
    assert_eq!(seen["clocks"], Json::from_iter((150..170).map(|time| format!("{time} s"))));
    for (panel, result) in document["results"].as_array().unwrap().iter().enumerate() {
        let drawn = seen["relays"][panel].as_f64().unwrap() / 20.0;
        assert!((drawn - result["metrics"]["relays"].as_f64().unwrap()).abs() < 1e-9);
        assert_eq!(seen["links"][panel], true);
        assert_eq!(seen["chains"][panel], result["protocol"] == "olsr-cbl");
    }
    assert_eq!(seen["hidden"], 0);
}

#[test]
#[ignore = "needs Chromium"]
fn a_road_says_its_stretch_zooms_along_its_length_and_plays_to_the_end() {
    let steps = r#"
        const ruler = () => [...one(".scale").parentNode.querySelectorAll("[text-anchor=middle]")]
            .map((it) => +it.textContent);
        const [scale, whole] = [one(".scale").textContent, ruler()];
        slide(".zoom", 3);
        slide(".along", 1);
        const zoomed = ruler();
        one(".play").click();
        const playing = one(".play").textContent;
        await pause(10000);
        return { scale, whole: whole[0], zoomed: zoomed[0], playing,
                 after: [one(".play").textContent, one(".clock").textContent] };"#;
    let seen = observe(&report(ROAD).0, steps);
    assert!(seen["scale"].as_str().unwrap().contains("y is stretched"));
    assert!(seen["whole"].as_f64().unwrap() <= 500.0 && seen["zoomed"].as_f64().unwrap() > 4000.0);
    assert_eq!(seen["playing"], "Pause");
    assert_eq!(seen["after"], json!(["Play", "169 s"]));
}

#[test]
#[ignore = "needs Chromium"]
fn twelve_series_look_different_and_are_saved_as_standalone_svg() {
    let protocols: Vec<_> = (1..=12).map(|n| format!("olsr:tc_interval={n}")).collect();
    let line = format!(
        "compare --scenario grid --set nodes=9 --stop 20 --protocols {}",
        protocols.join(",")
    );
    let steps = r#"
        const pens = [...one(".plots figure").querySelectorAll(".series > [stroke-dasharray]")]
            .map((it) => it.getAttribute("stroke") + it.getAttribute("stroke-dasharray"));
        const [plot, panel] = [save(one(".plots figure")), save(one(".panels figure"))];
        one(".entry").dispatchEvent(new Event("click"));
        return { pens: new Set(pens).size, plot, panel, fewer: save(one(".plots figure")).series,
                 titles: all(".plots svg").map((it) => it.ariaLabel) };"#;
    let seen = observe(&report(&line).0, steps);
    assert_eq!([&seen["pens"], &seen["plot"]["series"], &seen["fewer"]], [12, 12, 11]);
    assert_eq!([&seen["plot"]["valid"], &seen["panel"]["valid"]], [true, true]);
    assert_eq!(seen["plot"]["name"], "relays-grid-seed-1.svg");
    let text = seen["plot"]["text"].as_str().unwrap();
    assert!(text.contains("olsr:tc_interval=12") && text.contains("no MAC"), "{text}");
    assert!(seen["panel"]["text"].as_str().unwrap().contains("to scale"));
    assert_eq!(
        seen["titles"],
        json!([
            "Relays",
            "Control traffic",
            "Delivery",
            "Nodes",
            "Delay distribution",
            "Delivery against distance",
            "Routing: delivery_ratio",
            "Flooding: flood_reach"
        ])
    );
}

#[test]
#[ignore = "needs Chromium"]
fn markup_in_a_path_or_an_id_is_shown_as_text() {
    let steps = r#"
        const { x, y } = one(".role-1").getBoundingClientRect();
        one(".panels figure").dispatchEvent(new PointerEvent("pointermove", { clientX: x, clientY: y }));
        return { injected: all("img").length, title: one("h1").textContent,
                 status: one(".status").textContent, saved: save(one(".plots figure")).valid };"#;
    let seen = observe(&page_with_markup(), steps);
    assert_eq!((&seen["injected"], &seen["saved"]), (&json!(0), &json!(true)));
    assert_eq!(seen["title"], format!("olsr on {MARKUP}.csv"));
    assert!(seen["status"].as_str().unwrap().starts_with("</script><img id=injected"));
}

#[test]
#[ignore = "needs Chromium"]
fn a_study_s_plots_have_intervals_and_folded_ones_are_drawn_when_opened() {
    let folder = tempfile::tempdir().unwrap();
    let study = format!(
        "title = {MARKUP:?}\nprotocols = ['olsr', 'olsr-cbl']\nscenarios = ['waypoint']\nseeds = 3\n\
         metrics = ['control_bytes', 'route_requests']\n[settings]\nstop = 15\nwidth = 400\n\
         [[part]]\nname = {MARKUP:?}\n[part.sweep]\nnodes = [8, 12]\nflows = [1, 2, 3, 4, 5]\n"
    );
    fs::write(folder.path().join("study.toml"), study).unwrap();
    relaykit(folder.path(), &["sweep", "study.toml"]);
    let page = fs::read_to_string(folder.path().join("study.results/report.html")).unwrap();
    let steps = r#"
        const before = all(".plots figure").length;
        one("details:not([open])").open = true;
        await pause(1000);
        const plot = all(".plots figure").at(-1);
        return { counts: [before, all(".plots figure").length, plot.querySelectorAll(".interval").length],
                 saved: save(plot), title: document.title, injected: all("img").length };"#;
    let seen = observe(&page, steps);
    assert_eq!(seen["counts"], json!([4, 5, 4]));
    assert_eq!((&seen["title"], &seen["injected"]), (&json!(MARKUP), &json!(0)));
    assert_eq!(seen["saved"]["valid"], true);
    assert!(seen["saved"]["text"].as_str().unwrap().contains("waypoint, flows=5"));
}

/// Follows a delivered packet, a lost one and a broadcast in the first panel.
const FOLLOW: &str = r#"
    const follow = (wanted) => {
        for (const option of all(".journey option").slice(1)) {
            slide(".journey", option.value);
            const status = one(".status").textContent;
            if (wanted.test(status)) {
                const [way, senders] = [".way", ".senders"].map((it) => strokes(one(it)));
                const late = option.dataset.sent - parseFloat(one(".clock").textContent);
                return { numbers: status.match(wanted).slice(1).map(Number), way, senders, lost: strokes(one(".lost")), late };
            }
        }
    };
    const panel = one(".panels figure svg").getBoundingClientRect();
    return { packet: follow(/: ([2-9]) hops in/), lost: follow(/lost at/), flood: follow(/missed (\d+), sent by (\d+)/),
        units: all(".units").map(strokes), titles: all("svg").map((it) => it.getAttribute("aria-label")).join(),
        margin: Math.min(...[...one(".scale").parentNode.querySelectorAll("text")].map((it) => it.getBoundingClientRect().left)) - panel.left };"#;

fn assert_journeys_are_drawn(seen: &Json) {
    let (packet, flood) = (&seen["packet"], &seen["flood"]);
    assert_eq!((&packet["way"], &packet["lost"]), (&packet["numbers"][0], &json!(0)), "{seen}");
    assert!((0.0..1.0).contains(&packet["late"].as_f64().unwrap()));
    assert_eq!(seen["lost"]["lost"], 1);
    assert_eq!(json!([flood["lost"], flood["senders"]]), flood["numbers"]);
    let titles = seen["titles"].as_str().unwrap();
    assert!(titles.contains("Delay distribution") && titles.contains("Delivery against distance"));
}

#[test]
#[ignore = "needs Chromium"]
fn a_chosen_packet_shows_its_path_and_where_it_was_lost() {
    let (page, _) = report(
        "run --scenario waypoint --set nodes=20 --range 300 --warmup 15 --stop 25 --loss 0.1",
    );
    assert_journeys_are_drawn(&observe(&page, FOLLOW));
}

#[test]
#[ignore = "needs Chromium and the public samples"]
fn the_replay_of_the_samples_in_erlangen_has_whole_labels_and_marks_its_units() {
    let city = crate::common::sample("erlangen");
    let [trace, buildings, units] = ["erlangen.fcd.xml.gz", "erlangen.poly.xml", "rsus.csv"]
        .map(|it| city.join(it).display().to_string());
    let (page, _) = report(&format!(
        "run --trace {trace} --set buildings={buildings} --set rsus={units} --range 400 --snapshot 300 --warmup 12 --stop 15 --loss 0.1"
    ));
    let seen = observe(&page, FOLLOW);
    assert_journeys_are_drawn(&seen);
    assert!(
        seen["margin"].as_f64().unwrap() >= 0.0 && seen["units"][0].as_u64().unwrap() > 0,
        "{seen}"
    );
    assert!(page.contains("buildings from") && page.contains("road-side units from"));
}
