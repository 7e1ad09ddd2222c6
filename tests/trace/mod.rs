//! Mobility files, generators and writers, through the public API.

mod any_table;
mod cuts;
mod data_sets;
mod doubts;
mod fcd;
mod graphs;
mod movement;
mod names;
mod receivers;
mod refusals;
mod samples;
mod saved;
mod scenarios;
mod surroundings;
mod tables;
mod times;
mod writers;

use proptest::test_runner::{Config, RngSeed};
use relaykit::trace::{Error, ReadOptions, Trace, Track};
use relaykit::types::{Motion, Point, Time};

fn options(settings: &[(&str, &str)]) -> ReadOptions {
    let mut options = ReadOptions::default();
    settings.iter().for_each(|(key, value)| options.set(key, value).unwrap());
    options
}

fn read_with(file: impl AsRef<[u8]>, settings: &[(&str, &str)]) -> Result<Trace, Error> {
    Trace::read(file.as_ref(), &options(settings))
}

#[track_caller]
fn read(file: impl AsRef<[u8]>) -> Trace {
    read_with(file, &[]).unwrap()
}

#[track_caller]
fn assert_says<T>(result: Result<T, Error>, words: &[&str]) {
    let Err(error) = result else { panic!("expected a refusal with {words:?}") };
    let message = error.to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message:?} lacks {words:?}");
}

#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, words: &[&str]) {
    assert_says(read_with(file, &[]), words);
}

/// A file of `inputs/`. Each is invented, in the shape of a public one.
fn input(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/trace/inputs/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The file is read with a warning that has these words, and is refused in strict mode.
#[track_caller]
fn doubted(file: impl AsRef<[u8]>, words: &[&str]) -> Trace {
    assert!(read_with(&file, &[("strict", "true")]).is_err(), "strict mode takes it");
    warned(read(file), words)
}

#[track_caller]
fn warned(trace: Trace, words: &[&str]) -> Trace {
    let has_all = |warning: &String| words.iter().all(|word| warning.contains(word));
    assert!(trace.warnings().iter().any(has_all), "{:?} lack {words:?}", trace.warnings());
    trace
}

/// The nodes, and the first and last second.
fn extent(trace: &Trace) -> (usize, f64, f64) {
    (trace.tracks().len(), trace.start().as_secs_f64(), trace.end().as_secs_f64())
}

/// The seconds and the metres from the first node's start to its end.
fn journey(trace: &Trace) -> (f64, f64) {
    let [from, to] =
        [trace.start(), trace.end()].map(|at| trace.tracks()[0].motion_at(at).unwrap().position);
    ((trace.end() - trace.start()).as_secs_f64(), (from.distance(to) * 100.0).round() / 100.0)
}

fn secs(secs: f64) -> Time {
    Time::from_secs_f64(secs).unwrap()
}

fn ids(trace: &Trace) -> Vec<&str> {
    trace.tracks().iter().map(Track::id).collect()
}

/// In seconds, with infinity for a node that never leaves.
fn spells(track: &Track) -> Vec<(f64, f64)> {
    let end = |time: Time| if time == Time::MAX { f64::INFINITY } else { time.as_secs_f64() };
    track.spells().map(|(from, to)| (from.as_secs_f64(), end(to))).collect()
}

#[track_caller]
fn motion(track: &Track, at: f64) -> Motion {
    track.motion_at(secs(at)).expect("the node is present")
}

#[track_caller]
fn assert_at(track: &Track, at: f64, x: f64, y: f64) {
    let position = motion(track, at).position;
    assert!(position.distance(Point::new(x, y)) < 1e-6, "{} is at {position:?}", track.id());
}

/// The motions of the nodes that are present.
fn present(trace: &Trace, at: f64) -> Vec<Motion> {
    trace.tracks().iter().filter_map(|track| track.motion_at(secs(at))).collect()
}

fn csv(trace: &Trace) -> String {
    let mut table = Vec::new();
    trace.write_csv(&mut table).unwrap();
    String::from_utf8(table).unwrap()
}

/// An FCD file with one line for each time step, from the second line on.
fn fcd(steps: &[(f64, &str)]) -> String {
    let step =
        |(time, nodes): &(f64, &str)| format!("<timestep time='{time}'>{nodes}</timestep>\n");
    format!("<fcd-export>\n{}</fcd-export>\n", String::from_iter(steps.iter().map(step)))
}

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
