//! The notation `name:key=value:key=value`, for a protocol or a movement with its own settings.

/// Where a [`Spec`] is written, which decides what a stray colon means.
#[derive(Clone, Copy)]
pub(crate) enum Place {
    /// Every colon starts a setting.
    #[cfg_attr(not(feature = "study"), allow(dead_code))]
    Comparison,
    /// A colon that no `key=` follows is part of the text before it, as it can be in a path.
    /// Spaces around a value are dropped, as they are elsewhere in the file.
    StudyFile,
}

/// A name with settings of its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Spec {
    /// What comes first.
    pub name: String,
    /// The keys and values that follow.
    pub settings: Vec<(String, String)>,
}

impl Spec {
    pub(crate) fn parse(text: &str, place: Place) -> Result<Spec, String> {
        let mut pieces = text.split(':');
        let mut name = pieces.next().unwrap_or_default().trim().to_owned();
        let mut settings = Vec::new();
        let is_key = |key: &str| key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        for piece in pieces {
            match (place, key_value(piece)) {
                (Place::Comparison, setting) => settings.push(setting?),
                (Place::StudyFile, Ok((key, value))) if is_key(&key) => {
                    settings.push((key, value.trim().to_owned()));
                }
                (Place::StudyFile, _) => {
                    let before = settings.last_mut().map_or(&mut name, |(_, value)| value);
                    before.extend([":", piece]);
                }
            }
        }
        Ok(Spec { name, settings })
    }

    /// A file's path and settings. The name of a file that exists is a path, whatever is in it.
    #[cfg(feature = "study")]
    pub fn of_file(text: &str) -> Result<Spec, String> {
        match std::path::Path::new(text).exists() {
            true => Ok(Spec { name: text.to_owned(), settings: Vec::new() }),
            false => Spec::parse(text, Place::StudyFile),
        }
    }
}

/// Splits `KEY=VALUE`.
pub fn key_value(text: &str) -> Result<(String, String), String> {
    let (key, value) = text.split_once('=').ok_or_else(|| format!("{text:?} is not KEY=VALUE"))?;
    Ok((key.trim().to_owned(), value.to_owned()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stray_colon_is_part_of_a_path_in_a_study_and_refused_in_a_comparison() {
        let text = "12:30.tcl:activity=on:off.tcl";
        let settings = vec![("activity".to_owned(), "on:off.tcl".to_owned())];
        let spec = Spec { name: "12:30.tcl".to_owned(), settings };
        assert_eq!(Spec::parse(text, Place::StudyFile), Ok(spec));
        let refusal = Spec::parse(text, Place::Comparison).unwrap_err();
        assert_eq!(refusal, r#""30.tcl" is not KEY=VALUE"#);
    }
}
