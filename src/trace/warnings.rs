//! What a reader had to assume or leave out.

use super::Error;

struct Warning {
    kind: &'static str,
    /// That of the first time that the kind came up.
    message: String,
    count: u64,
}

/// Keeps one message of each kind, so that a bad file cannot bury the user in them.
#[derive(Default)]
pub(super) struct Warnings {
    list: Vec<Warning>,
    /// Whether a doubt refuses the file.
    strict: bool,
    /// So many of the first warnings have been given their place.
    placed: usize,
}

impl Warnings {
    pub fn new(strict: bool) -> Warnings {
        Warnings { strict, ..Warnings::default() }
    }

    /// Adds those that a part of the reader has kept by itself.
    pub fn absorb(&mut self, other: Warnings) {
        for warning in other.list {
            match self.list.iter_mut().find(|known| known.kind == warning.kind) {
                Some(known) => known.count += warning.count,
                None => self.list.push(warning),
            }
        }
    }

    pub fn add(&mut self, kind: &'static str, message: impl FnOnce() -> String) {
        match self.list.iter_mut().find(|known| known.kind == kind) {
            Some(known) => known.count += 1,
            None => self.list.push(Warning { kind, message: message(), count: 1 }),
        }
    }

    /// Notes a fault that reading can go on after, and `outcome`, which says how it does.
    pub fn doubt(&mut self, kind: &'static str, fault: Error, outcome: &str) -> Result<(), Error> {
        if self.strict {
            return Err(fault);
        }
        self.add(kind, || format!("{fault}; {outcome}"));
        Ok(())
    }

    /// Puts a place, such as `line 3: `, before the messages that have come since the last call.
    pub fn place(&mut self, place: impl Fn() -> String) {
        for warning in &mut self.list[self.placed..] {
            warning.message.insert_str(0, &place());
        }
        self.placed = self.list.len();
    }

    pub fn into_messages(self) -> Vec<String> {
        let message = |Warning { message, count, .. }| match count {
            1 => message,
            _ => format!("{message} (and {} more like it)", count - 1),
        };
        self.list.into_iter().map(message).collect()
    }
}
