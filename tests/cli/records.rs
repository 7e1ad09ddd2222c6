//! The raw records, from which the metrics can be worked out again.

use std::collections::BTreeMap;

use super::{Desk, metric};

pub type Row = BTreeMap<String, String>;

pub fn rows(desk: &Desk, name: &str) -> Vec<Row> {
    let mut reader = csv::Reader::from_path(desk.0.path().join(name)).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

fn numbers<'a>(rows: impl IntoIterator<Item = &'a Row>, column: &str) -> Vec<f64> {
    rows.into_iter().filter_map(|row| row[column].parse().ok()).collect()
}

fn sum(values: &[f64]) -> f64 {
    values.iter().sum()
}

fn mean(values: &[f64]) -> f64 {
    sum(values) / values.len() as f64
}

fn count(rows: &[&Row], wanted: impl Fn(&Row) -> bool) -> f64 {
    rows.iter().filter(|row| wanted(row)).count() as f64
}

fn of_packets(packets: &[Row], deadline: f64, seconds: f64) -> Vec<(String, f64)> {
    let all = Vec::from_iter(packets);
    let arrived = Vec::from_iter(packets.iter().filter(|row| row["fate"] == "delivered"));
    let (mut delays, sent) = (numbers(packets, "delay_s"), packets.len() as f64);
    delays.sort_by(f64::total_cmp);
    let (mut steps, mut ratios) = (Vec::new(), Vec::new());
    for flow in numbers(packets, "flow")
        .iter()
        .map(|&it| it as u32)
        .collect::<std::collections::BTreeSet<_>>()
    {
        let own = Vec::from_iter(packets.iter().filter(|row| row["flow"] == flow.to_string()));
        let times = own.iter().filter_map(|row| {
            Some((row["sent_s"].parse::<f64>().ok()?, row["delay_s"].parse::<f64>().ok()?))
        });
        let mut times = Vec::from_iter(times);
        times.sort_by(|a, b| (a.0 + a.1).total_cmp(&(b.0 + b.1)));
        steps.extend(times.windows(2).map(|pair| (pair[1].1 - pair[0].1).abs()));
        ratios.push(times.len() as f64 / own.len() as f64);
    }
    let had_path = |row: &Row| row["had_path"] == "true";
    let mut metrics = Vec::from(
        [
            ("data_sent", sent),
            ("delivery_ratio", arrived.len() as f64 / sent),
            (
                "delivery_in_time",
                delays.iter().filter(|&&delay| delay <= deadline).count() as f64 / sent,
            ),
            ("delivery_ratio_connected", count(&arrived, had_path) / count(&all, had_path)),
            (
                "delivery_fairness",
                mean(&ratios).powi(2) / mean(&Vec::from_iter(ratios.iter().map(|it| it * it))),
            ),
            ("delay_s", mean(&delays)),
            ("jitter_s", mean(&steps)),
            ("hops", mean(&numbers(arrived.iter().copied(), "hops"))),
            ("goodput_bps", 8.0 * sum(&numbers(arrived.iter().copied(), "size")) / seconds),
            ("offered_load_bps", 8.0 * sum(&numbers(packets, "size")) / seconds),
        ]
        .map(|(key, value)| (key.to_owned(), value)),
    );
    metrics.extend(
        [50, 95, 99]
            .map(|it| (format!("delay_p{it}_s"), delays[(delays.len() * it).div_ceil(100) - 1])),
    );
    for cause in
        ["no_path", "no_route", "search_failed", "link", "channel", "arp", "queue", "ttl", "other"]
    {
        metrics.push((format!("drops_{cause}"), count(&all, |row| row["fate"] == cause)));
    }
    metrics
}

fn of_floods(receptions: &[Row], deadline: f64) -> Vec<(String, f64)> {
    let (all, counted) = (
        Vec::from_iter(receptions),
        Vec::from_iter(receptions.iter().filter(|row| row["counts"] == "true")),
    );
    let floods = count(&all, |row| row["node"] == row["source"]);
    let (delays, receivers) =
        (numbers(counted.iter().copied(), "delay_s"), numbers(receptions, "delay_s").len() as f64);
    let forwarders = count(&all, |row| row["transmissions"] != "0" && row["node"] != row["source"]);
    Vec::from(
        [
            ("broadcasts_sent", floods),
            ("flood_transmissions", sum(&numbers(receptions, "transmissions")) / floods),
            ("flood_forwarders", forwarders / floods),
            ("flood_forwarder_share", forwarders / receivers),
            ("flood_receivers", receivers / floods),
            ("flood_reach", delays.len() as f64 / counted.len() as f64),
            (
                "flood_reach_in_time",
                delays.iter().filter(|&&delay| delay <= deadline).count() as f64
                    / counted.len() as f64,
            ),
            ("flood_delay_s", mean(&delays)),
        ]
        .map(|(key, value)| (key.to_owned(), value)),
    )
}

/// In a fading network that is not always connected, so that packets are late, lost and rerouted.
pub fn assert_records_give_the_metrics_and_change_nothing(simulator: &str) {
    let desk = Desk::new();
    let run = format!(
        "run --simulator {simulator} --protocol olsr-backbone --scenario waypoint --set nodes=12 --range 300 --warmup 8 \
         --stop 19 --flows 4 --set propagation=nakagami --set arrivals=poisson --set deadline=0.005"
    );
    let results = desk.json(&format!("{run} --records out"));
    assert_eq!(results["metrics"], desk.json(&run)["metrics"]);
    let (packets, receptions) = (rows(&desk, "out/packets.csv"), rows(&desk, "out/receptions.csv"));
    for (key, value) in [of_packets(&packets, 0.005, 10.0), of_floods(&receptions, 0.005)].concat()
    {
        // Percentiles are kept to a thousandth.
        let tolerance = if key.starts_with("delay_p") { 1e-3 } else { 1e-9 };
        assert!(
            (metric(&results, &key) - value).abs() <= tolerance * value,
            "{key}: {value} in {results:#}"
        );
    }
    assert!(metric(&results, "delivery_in_time") < metric(&results, "delivery_ratio"));
    assert_eq!(
        sum(&numbers(&rows(&desk, "out/flows.csv"), "delivered")),
        metric(&results, "data_delivered")
    );
    assert_eq!(
        mean(&numbers(&rows(&desk, "out/series.csv"), "relays")),
        metric(&results, "relays")
    );
    assert!(rows(&desk, "out/roles.csv").len() >= 12);
    for packet in packets.iter().filter(|row| row["fate"] == "delivered") {
        let [hops, attempts] = ["hops", "attempts"].map(|it| packet[it].parse::<usize>().unwrap());
        assert!(attempts >= hops && packet["path"].split(' ').count() == hops + 1, "{packet:?}");
    }
}

#[test]
fn the_records_of_the_standalone_radios_give_their_metrics() {
    ["ideal", "csma"].into_iter().for_each(assert_records_give_the_metrics_and_change_nothing);
}

#[test]
fn a_lost_packet_ends_where_its_way_ended() {
    let desk = Desk::with(
        "gap.csv",
        "time,id,x,y\n0,=a,0,0\n0,\"b,c\",400,0\n0,d,2000,0\n60,=a,0,0\n60,\"b,c\",400,0\n60,d,2000,0\n",
    );
    desk.write("traffic.csv", "from,to,start\n=a,d,30\n");
    desk.text("run --trace gap.csv --protocol olsr --set traffic=traffic.csv --records out");
    let packet = &rows(&desk, "out/packets.csv")[0];
    // A spreadsheet would take the bare name for a formula.
    assert_eq!(
        ["fate", "ended_at", "hops", "distance_m"].map(|it| &*packet[it]),
        ["no_path", "'=a", "0", "2000"]
    );
}

#[test]
fn each_run_of_a_comparison_has_a_folder() {
    let desk = Desk::with_line(3);
    desk.text("compare --trace line.csv --protocols olsr,aodv:reroute=true --seeds 2 --stop 20 --records out");
    for folder in ["olsr/seed-1", "olsr/seed-2", "aodv_reroute_true/seed-2"] {
        assert_eq!(std::fs::read_dir(desk.0.path().join("out").join(folder)).unwrap().count(), 5);
    }
}
