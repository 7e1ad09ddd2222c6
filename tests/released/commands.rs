//! Replays the releases' commands. A record has each after `$ `, and under it the names that it gave
//! and that no earlier release has recorded.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use super::names::{self, Names};
use super::{RELEASES, copy_into, files_in, record};

/// `read` stands for a script that opens a CSV file, or a folder of stored runs.
fn read(path: &Path) -> Names {
    let text = |path: &Path| fs::read_to_string(path).unwrap();
    if !path.is_dir() {
        return names::of_csv(&text(path));
    }
    let documents = files_in(path).into_iter().map(|it| serde_json::from_str(&text(&it)).unwrap());
    documents.flat_map(|document| names::of_json("", &document)).collect()
}

fn names_from(command: &str, folder: &Path) -> Names {
    let words: Vec<_> = command.split(' ').collect();
    let program = match words[0] {
        "read" => return read(&folder.join(words[1])),
        "relaykit" => env!("CARGO_BIN_EXE_relaykit").to_owned(),
        "relaykit-ns3" => env::var("RELAYKIT_NS3").expect("RELAYKIT_NS3 names relaykit-ns3"),
        other => panic!("{other} is no command of a record"),
    };
    let output = Command::new(program).args(&words[1..]).current_dir(folder).output().unwrap();
    let [text, said] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    // A capture that is cut off gives a document with `error`, and fails.
    let status = i32::from(words.contains(&"cut.pcap"));
    assert_eq!(output.status.code(), Some(status), "{command}: {said}");
    match *words.last().unwrap() {
        "-h" | "--help" => names::of_help(&text),
        "--json" => {
            let document = serde_json::from_str(&text).unwrap();
            match words[1] {
                "list" if words[2] == "settings" => names::of_listing(&document),
                "list" => &names::of_listing(&document) | &names::of_json("", &document),
                _ => names::of_json("", &document),
            }
        }
        _ => names::of_csv(&text),
    }
}

/// A command, with the names that it gives today and those that the releases have recorded.
struct Replayed {
    command: String,
    present: Names,
    recorded: Names,
}

/// Runs each command of the records' `file` once, in one folder with the inputs of all releases.
fn replay(file: &str) {
    let folder = tempfile::tempdir().unwrap();
    let (mut replayed, mut gone) = (Vec::<Replayed>::new(), String::new());
    for release in RELEASES {
        copy_into(&record(release, "inputs"), folder.path());
        let path = record(release, file);
        let recording = env::var("RELAYKIT_RECORD").is_ok_and(|named| named == release);
        for entry in fs::read_to_string(&path).unwrap().split("$ ").skip(1) {
            let (command, released) = entry.split_once('\n').unwrap();
            assert!(recording || !released.is_empty(), "nothing is recorded for {command}");
            if replayed.iter().all(|it| it.command != command) {
                let present = names_from(command, folder.path());
                replayed.push(Replayed { command: command.into(), present, recorded: [].into() });
            }
            let known = replayed.iter_mut().find(|it| it.command == command).unwrap();
            for name in released.lines().filter(|name| !names::has(&known.present, name)) {
                gone += &format!("{release}: {command}: {name}\n");
            }
            if !recording {
                known.recorded.extend(released.lines().map(str::to_owned));
            }
        }
        if recording && gone.is_empty() {
            fs::write(path, String::from_iter(replayed.iter().filter_map(additions))).unwrap();
        }
    }
    assert!(gone.is_empty(), "these were released, and are gone or changed:\n{gone}");
}

/// The entry of a new record, if the command gives anything that is not yet recorded.
fn additions(Replayed { command, present, recorded }: &Replayed) -> Option<String> {
    let added = String::from_iter(present.difference(recorded).map(|name| format!("{name}\n")));
    (!added.is_empty()).then(|| format!("$ {command}\n{added}"))
}

#[test]
fn every_released_flag_name_key_and_column_is_still_there() {
    replay("relaykit.txt");
}

mod ns3 {
    use super::*;

    #[test]
    #[ignore = "needs relaykit-ns3"]
    fn every_released_flag_and_key_is_still_there() {
        replay("relaykit-ns3.txt");
    }
}
