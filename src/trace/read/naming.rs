//! The option `columns`.

/// How the user names a table's columns. A name may have a unit, as in `x(ft)`.
#[derive(Clone, Debug)]
pub enum Naming {
    /// One name for each of the first columns. The file needs no header.
    InOrder(Vec<String>),
    /// Pairs of our name and the header's.
    ByHeader(Vec<(String, String)>),
}

impl Naming {
    pub fn parse(text: &str) -> Option<Naming> {
        let entries = Vec::from_iter(text.split(',').map(str::trim));
        if !text.contains('=') {
            let names = Vec::from_iter(entries.into_iter().map(String::from));
            return (names.len() > 1).then_some(Naming::InOrder(names));
        }
        let pair = |entry: &str| {
            let (ours, theirs) = entry.split_once('=')?;
            let (ours, theirs) = (ours.trim().to_owned(), theirs.trim().to_owned());
            (!ours.is_empty() && !theirs.is_empty()).then_some((ours, theirs))
        };
        entries.into_iter().map(pair).collect::<Option<_>>().map(Naming::ByHeader)
    }
}
