//! The names in a command's output that a script may rely on, each as one word.

use std::collections::BTreeSet;

use serde_json::Value as Json;

pub type Names = BTreeSet<String>;

/// The list that follows `opening`, such as `a, b` in `[possible values: a, b]`.
fn listed<'a>(text: &'a str, opening: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    let rest = text.split_once(opening).map_or("", |(_, rest)| rest);
    rest.split([']', '.']).next().unwrap().split(',').map(str::trim).filter(|it| !it.is_empty())
}

/// Subcommands and flags: `--to<>` takes a value, `--to=csv` a named one, and `--jobs/-j` is a
/// second spelling.
pub fn of_help(help: &str) -> Names {
    let mut entries: Vec<String> = Vec::new();
    let mut names = Names::new();
    for section in help.split("\n\n") {
        let (heading, lines) = section.split_once('\n').unwrap_or_default();
        for line in lines.lines() {
            let (text, indent) = (line.trim(), line.len() - line.trim_start().len());
            if heading == "Commands:" && indent == 2 {
                names.extend(text.split(' ').next().map(str::to_owned));
            } else if heading == "General Arguments:" {
                // These are ns-3's own.
            } else if text.starts_with('-') && indent <= 6 {
                entries.push(text.to_owned());
            } else if let Some(entry) = entries.last_mut().filter(|_| indent > 6) {
                *entry += &format!(" {text}");
            }
        }
    }
    for entry in &entries {
        let usage = entry.split("  ").next().unwrap();
        let words: Vec<_> = usage.split([' ', ',', ':']).collect();
        let flag = words.iter().find(|word| word.starts_with("--")).unwrap();
        let value = words.iter().find(|word| word.starts_with(['<', '[']));
        let value = value.map_or("", |word| if word.starts_with('<') { "<>" } else { "[<>]" });
        names.insert(format!("{flag}{value}"));
        let short = words.first().copied().filter(|word| word != flag);
        let aliases = listed(entry, "[alias: ").chain(listed(entry, "[aliases: "));
        names.extend(aliases.chain(short).map(|other| format!("{flag}/{other}")));
        names.extend(listed(entry, "[possible values: ").map(|value| format!("{flag}={value}")));
    }
    names
}

/// What `relaykit list` names, and `name=choice` for a setting with choices. A setting may move to
/// another heading, as when a second simulator gains it.
pub fn of_listing(listing: &Json) -> Names {
    let mut names = Names::new();
    for entry in listing.as_object().unwrap().values().flat_map(|it| it.as_array().unwrap()) {
        let (name, help) = (entry["name"].as_str().unwrap(), entry["help"].as_str().unwrap());
        names.insert(name.to_owned());
        names.extend(listed(help, "Takes one of ").map(|choice| format!("{name}={choice}")));
    }
    names
}

/// The path of every key, followed by the type of its value unless that is null. `[TC]` stands for
/// the elements of a list whose `type` is TC, since each type has keys of its own.
pub fn of_json(path: &str, value: &Json) -> Names {
    let within = |key: &str| if path.is_empty() { key.to_owned() } else { format!("{path}.{key}") };
    let element = |it: &Json| format!("{path}[{}]", it["type"].as_str().unwrap_or(""));
    match value {
        Json::Object(map) if !map.is_empty() => {
            map.iter().flat_map(|(key, it)| of_json(&within(key), it)).collect()
        }
        Json::Array(list) if !list.is_empty() => {
            list.iter().flat_map(|it| of_json(&element(it), it)).collect()
        }
        Json::Bool(_) => [format!("{path}:bool")].into(),
        Json::Number(_) => [format!("{path}:number")].into(),
        Json::String(_) => [format!("{path}:string")].into(),
        _ => [path.to_owned()].into(),
    }
}

pub fn of_csv(table: &str) -> Names {
    table.lines().next().unwrap_or("").split(',').map(str::to_owned).collect()
}

/// A key whose value was null or empty may have gained one.
pub fn has(names: &Names, released: &str) -> bool {
    let mut rests = names.iter().filter_map(|name| name.strip_prefix(released));
    let is_flag = released.starts_with('-');
    rests.any(|rest| rest.is_empty() || (!is_flag && rest.starts_with([':', '.', '['])))
}
