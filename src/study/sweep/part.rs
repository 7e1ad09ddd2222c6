//! What a study file says, with the line of each word so that a refusal can point at it.

/// Why a study is refused, and where if one line is to blame.
#[derive(Debug, PartialEq)]
pub struct Refusal {
    pub line: Option<usize>,
    pub message: String,
}

/// Text from the file. What the command line gave has no line.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Word {
    pub text: String,
    pub line: Option<usize>,
}

impl Word {
    /// A refusal at this word's line.
    pub fn refuse(&self, message: impl ToString) -> Refusal {
        Refusal { line: self.line, message: message.to_string() }
    }
}

/// One experiment. A file without `[[part]]` tables is one part with an empty name.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Part {
    pub name: Word,
    pub description: Option<String>,
    /// It is run in each of them.
    pub simulators: Vec<Word>,
    /// Once the part is complete, its plug-ins are the last of these too.
    pub protocols: Vec<Word>,
    pub plugins: Vec<Word>,
    pub baseline: Option<Word>,
    pub scenarios: Vec<Word>,
    pub traces: Vec<Word>,
    pub seeds: Vec<u64>,
    pub metrics: Vec<Word>,
    pub settings: Vec<(Word, Word)>,
    /// In the file's order. No key is also in `settings`, and no list is empty.
    pub sweep: Vec<(Word, Vec<Word>)>,
}
