//! The study file: bytes in, a study out.
//!
//! Whether a protocol, setting or metric exists is for the plan to check, which is why each name
//! keeps its line.

use std::collections::BTreeSet;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::part::{Part, Refusal, Word};
use super::source_text::{decode, pasted_mark};
use crate::types::settings::unknown;

/// The newest layout that this release reads. A file that names none is of format 1.
const FORMAT: u64 = 1;
pub const MAX_BYTES: usize = 256 << 10;
/// All results are in memory when the tables are written, at some 60 kB each.
pub const MAX_RUNS: usize = 50_000;
/// The most parts, metrics, or keys in one table. Each part copies what it inherits, so this and
/// `MAX_TEXT` bound the memory that a short file can take.
const MAX_ITEMS: usize = 200;
/// The most bytes in one key or value.
const MAX_TEXT: usize = 1000;
const MAX_SEED: u64 = 9_000_000_000_000_000;

const PART_KEYS: [&str; 10] = [
    "simulator",
    "protocols",
    "plugins",
    "baseline",
    "scenarios",
    "traces",
    "seeds",
    "metrics",
    "settings",
    "sweep",
];

type Result<T> = std::result::Result<T, Refusal>;

/// A study file as it was read. It has at least one part, and each part has inherited from the top
/// level all that it does not override.
#[derive(Debug, PartialEq)]
pub struct Study {
    pub title: Option<String>,
    pub description: Option<String>,
    /// The keys of the top level's settings and sweep, which some part must have a use for.
    pub shared_keys: Vec<Word>,
    pub parts: Vec<Part>,
}

/// `hello` is short for `hello_interval`, and one must not quietly hide the other.
pub fn full_key(key: &str) -> &str {
    if key == "hello" { "hello_interval" } else { key }
}

pub fn parse(bytes: &[u8]) -> Result<Study> {
    if bytes.len() > MAX_BYTES {
        let message = format!("the file is past a study's limit of {} KiB", MAX_BYTES >> 10);
        return Err(Refusal { line: None, message });
    }
    let text = decode(bytes)?;
    let reader = Reader { line_ends: text.match_indices('\n').map(|(at, _)| at).collect() };
    let table = DeTable::parse(&text).map_err(|error| {
        let line = error.span().map(|span| reader.line(span.start));
        let pasted = line.and_then(|line| pasted_mark(text.lines().nth(line - 1)?));
        let cause = pasted.unwrap_or(error.message());
        Refusal { line, message: format!("this is not valid TOML: {cause}") }
    })?;
    reader.study(table.get_ref())
}

type Value<'a> = Spanned<DeValue<'a>>;

struct Reader {
    /// Where each line of the text ends.
    line_ends: Vec<usize>,
}

impl Reader {
    fn line(&self, offset: usize) -> usize {
        self.line_ends.partition_point(|&at| at < offset) + 1
    }

    fn word_at<T>(&self, item: &Spanned<T>, text: impl ToString) -> Word {
        Word { text: text.to_string(), line: Some(self.line(item.span().start)) }
    }

    fn wrong_type(&self, key: &Word, value: &Value, what: &str) -> Refusal {
        let found = value.get_ref().type_str();
        self.word_at(value, "").refuse(format!("{} takes {what}, not this {found}", key.text))
    }

    /// In the file's order, which the table does not keep.
    fn entries<'t, 'a>(&self, table: &'t DeTable<'a>) -> Vec<(Word, &'t Value<'a>)> {
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        entries.into_iter().map(|(key, value)| (self.word_at(key, key.get_ref()), value)).collect()
    }

    fn study(&self, table: &DeTable) -> Result<Study> {
        let entries = self.entries(table);
        let find = |name: &str| entries.iter().find(|(key, _)| key.text == name);
        // First, since a newer format may have keys that would be taken for mistakes.
        if let Some((key, value)) = find("format") {
            let format = self.whole(key, value, 1, u64::MAX)?;
            if format > FORMAT {
                return Err(key.refuse(format!(
                    "the study is of format {format} and this relaykit reads up to {FORMAT}; use a newer relaykit"
                )));
            }
        }
        let defaults = Part { seeds: vec![1], ..Part::default() };
        let top = self.part(table, &defaults, &["format", "title", "description", "part"])?;
        let tables = match find("part") {
            Some((key, value)) => match value.get_ref() {
                DeValue::Array(tables) => limit_count(key, tables.iter().collect())?,
                _ => return Err(key.refuse("each part is headed [[part]], with two brackets")),
            },
            None => Vec::new(),
        };

        let (mut parts, mut runs) = (Vec::<Part>::new(), 0);
        for table in tables {
            let heading = self.word_at(table, "part");
            let table = table
                .get_ref()
                .as_table()
                .ok_or_else(|| self.wrong_type(&heading, table, "tables"))?;
            let part = self.part(table, &top, &["name", "description"])?;
            if part.name.text.is_empty() {
                return Err(heading.refuse("this part needs a name"));
            }
            if parts.iter().any(|other| other.name.text == part.name.text) {
                return Err(part.name.refuse(format!("two parts are named {:?}", part.name.text)));
            }
            parts.push(complete(part, &mut runs)?);
        }
        if parts.is_empty() {
            parts.push(complete(Part { description: None, ..top.clone() }, &mut runs)?);
        }
        let keys = top.settings.iter().map(|(key, _)| key);
        Ok(Study {
            title: find("title").map(|(key, value)| self.prose(key, value)).transpose()?,
            shared_keys: keys.chain(top.sweep.iter().map(|(key, _)| key)).cloned().collect(),
            description: top.description,
            parts,
        })
    }

    /// `others` are the keys that this level has besides [`PART_KEYS`].
    fn part(&self, table: &DeTable, base: &Part, others: &[&'static str]) -> Result<Part> {
        let mut part = Part { description: None, ..base.clone() };
        let entries = self.entries(table);
        let has = |name: &str| entries.iter().any(|(key, _)| key.text == name);
        if has("scenarios") || has("traces") {
            (part.scenarios, part.traces) = Default::default();
        }
        let mut own = Vec::new();
        for (key, value) in &entries {
            let valid = || PART_KEYS.iter().chain(others).copied();
            match key.text.as_str() {
                name if !valid().any(|known| known == name) => {
                    return Err(key.refuse(format!(
                        "there is no key {} (settings go under [{}settings])",
                        unknown(name, valid()),
                        if others.contains(&"name") { "part." } else { "" }
                    )));
                }
                "name" => part.name = self.word(key, value)?,
                "description" => part.description = Some(self.prose(key, value)?),
                "simulator" => part.simulators = self.words(key, value)?,
                "protocols" => part.protocols = self.words(key, value)?,
                "plugins" => part.plugins = self.words(key, value)?,
                "baseline" => part.baseline = Some(self.word(key, value)?),
                "scenarios" => part.scenarios = self.words(key, value)?,
                "traces" => part.traces = self.words(key, value)?,
                "metrics" => part.metrics = limit_count(key, self.words(key, value)?)?,
                "seeds" => part.seeds = self.seeds(key, value)?,
                "settings" => own = self.settings(key, value, Self::word)?,
                "sweep" => part.sweep = self.settings(key, value, Self::words)?,
                _ => {}
            }
        }
        for (key, _) in &own {
            if has("sweep") && part.sweep.iter().any(|(swept, _)| swept.text == key.text) {
                return Err(key.refuse(format!("{} is both fixed and swept", key.text)));
            }
            part.sweep.retain(|(swept, _)| swept.text != key.text);
            part.settings.retain(|(fixed, _)| fixed.text != key.text);
        }
        part.settings.retain(|(fixed, _)| part.sweep.iter().all(|(key, _)| key.text != fixed.text));
        part.settings.extend(own);
        match part.sweep.iter().find(|(_, values)| values.is_empty()) {
            Some((key, _)) => Err(key.refuse(format!("{} has no values to sweep", key.text))),
            None => Ok(part),
        }
    }

    fn settings<T>(
        &self,
        name: &Word,
        value: &Value,
        read: fn(&Self, &Word, &Value) -> Result<T>,
    ) -> Result<Vec<(Word, T)>> {
        let table =
            value.get_ref().as_table().ok_or_else(|| self.wrong_type(name, value, "a table"))?;
        let mut settings: Vec<(Word, T)> = Vec::new();
        for (key, value) in limit_count(name, self.entries(table))? {
            let key = limit_length(Word { text: full_key(&key.text).to_owned(), ..key })?;
            if PART_KEYS.contains(&key.text.as_str()) {
                let message = format!("{} is no setting; move it above [{}]", key.text, name.text);
                return Err(key.refuse(message));
            }
            if settings.iter().any(|(known, _)| known.text == key.text) {
                return Err(key.refuse(format!("{} is given twice", key.text)));
            }
            let value = read(self, &key, value)?;
            settings.push((key, value));
        }
        Ok(settings)
    }

    fn prose(&self, key: &Word, value: &Value) -> Result<String> {
        let text = value.get_ref().as_str().ok_or_else(|| self.wrong_type(key, value, "text"))?;
        Ok(text.trim().to_owned())
    }

    /// A number has one spelling, so that writing 5.0 for 5 does not make a new run.
    fn word(&self, key: &Word, value: &Value) -> Result<Word> {
        let text = match value.get_ref() {
            DeValue::String(text) => Some(text.trim().to_owned()),
            DeValue::Boolean(flag) => Some(flag.to_string()),
            DeValue::Integer(it) => {
                i64::from_str_radix(it.as_str(), it.radix()).ok().map(|it| it.to_string())
            }
            DeValue::Float(it) => it.as_str().parse::<f64>().ok().map(|it| it.to_string()),
            _ => None,
        };
        let text = text.ok_or_else(|| self.wrong_type(key, value, "one word, number or flag"))?;
        limit_length(self.word_at(value, text))
    }

    /// A value on its own is a list of one.
    fn words(&self, key: &Word, value: &Value) -> Result<Vec<Word>> {
        let values = match value.get_ref() {
            DeValue::Array(values) => values.iter().collect(),
            _ => vec![value],
        };
        let words = values.into_iter().map(|value| self.word(key, value));
        let words = words.collect::<Result<Vec<_>>>()?;
        let mut seen = BTreeSet::new();
        match words.iter().find(|word| !seen.insert(&word.text)) {
            Some(word) => Err(word.refuse(format!("{} lists {:?} twice", key.text, word.text))),
            None => Ok(words),
        }
    }

    fn whole(&self, key: &Word, value: &Value, least: u64, most: u64) -> Result<u64> {
        whole(key, &self.word(key, value)?, least, most)
    }

    fn seeds(&self, key: &Word, value: &Value) -> Result<Vec<u64>> {
        if !value.get_ref().is_array() {
            return Ok((1..=self.whole(key, value, 1, MAX_RUNS as u64)?).collect());
        }
        self.words(key, value)?.iter().map(|seed| whole(key, seed, 0, MAX_SEED)).collect()
    }
}

fn whole(key: &Word, word: &Word, least: u64, most: u64) -> Result<u64> {
    let Word { text, .. } = word;
    let fits = |number: &u64| (least..=most).contains(number) && number.to_string() == *text;
    let most = if most == u64::MAX { "up".to_owned() } else { format!("to {most}") };
    let wanted =
        format!("{} cannot be {text:?}: it takes a whole number from {least} {most}", key.text);
    text.parse().ok().filter(fits).ok_or_else(|| word.refuse(wanted))
}

fn limit_length(word: Word) -> Result<Word> {
    match word.text.len() <= MAX_TEXT {
        true => Ok(word),
        false => Err(word.refuse(format!("a key or value is past the limit of {MAX_TEXT} bytes"))),
    }
}

fn limit_count<T>(key: &Word, items: Vec<T>) -> Result<Vec<T>> {
    match items.len() <= MAX_ITEMS {
        true => Ok(items),
        false => Err(key.refuse(format!("{} is past the limit of {MAX_ITEMS} entries", key.text))),
    }
}

/// Checks that a part has something to run, and counts it towards the limit.
fn complete(mut part: Part, runs: &mut usize) -> Result<Part> {
    part.protocols.extend_from_slice(&part.plugins);
    let lists = [
        (part.protocols.len(), r#"protocols; add a line such as protocols = ["olsr"]"#),
        (
            part.scenarios.len() + part.traces.len(),
            r#"scenarios or traces; add a line such as scenarios = ["S2"]"#,
        ),
        (part.seeds.len(), "seeds"),
    ];
    if let Some((_, what)) = lists.iter().find(|(length, _)| *length == 0) {
        return Err(part.name.refuse(format!("there are no {what}")));
    }
    let lengths = part.sweep.iter().map(|(_, values)| values.len());
    let count = lengths
        .chain(lists.map(|(length, _)| length))
        .fold(part.simulators.len().max(1), usize::saturating_mul);
    *runs = runs.saturating_add(count);
    match *runs <= MAX_RUNS {
        true => Ok(part),
        false => Err(part.name.refuse(format!("the study is past the limit of {MAX_RUNS} runs"))),
    }
}
