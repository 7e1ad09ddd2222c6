//! Commands that run a study in shares: a Slurm job array, or a list for GNU parallel.

use std::env;
use std::path::{self, Path, PathBuf};

use crate::cli::{Result, output};
use crate::script::PYTHON_VARIABLE;
use crate::study::SweepOptions;
use crate::study::internal::{NS3_VARIABLE, Program, make_folder, write_text};

/// Slurm's default MaxArraySize is 1001, and an index must be below it.
const MAX_ARRAY_INDEX: usize = 1000;

/// One word for a POSIX shell. A line break is refused, since a job list has a job on each line.
fn quote(text: &str) -> Result<String> {
    let plain = |c: char| c.is_ascii_alphanumeric() || "/._-".contains(c);
    if text.contains(char::is_control) {
        return Err(format!("a job cannot be given {text:?}, which has a control character").into());
    }
    Ok(match !text.is_empty() && text.chars().all(plain) {
        true => text.to_owned(),
        false => format!("'{}'", text.replace('\'', r"'\''")),
    })
}

/// A job may start in any folder, so it is given absolute paths.
fn absolute(path: &Path) -> Result<String> {
    let path = path::absolute(path)?.into_os_string();
    Ok(path.into_string().map_err(|path| format!("the path {path:?} is not UTF-8"))?)
}

/// `NAME=VALUE` and a space for a variable that names a program, or nothing if it is not set.
fn assignment(variable: &str) -> Result<String> {
    let program = match env::var_os(variable).map(PathBuf::from) {
        None => return Ok(String::new()),
        // A bare name is looked up on the path.
        Some(program) if program.components().count() > 1 => absolute(&program)?,
        Some(name) => name.to_string_lossy().into_owned(),
    };
    Ok(format!("{variable}={} ", quote(&program)?))
}

/// `sbatch` splits its lines at spaces outside quotes, and Slurm expands `%` in a log's name. A
/// backslash would turn that expansion off, so for such a folder Slurm's own default is left.
fn log_directive(logs: &str) -> String {
    match logs.contains('\\') {
        true => String::new(),
        false => {
            let logs = logs.replace('%', "%%").replace('"', "\\\"");
            format!("#SBATCH --output=\"{logs}/%A_%a.log\"\n")
        }
    }
}

/// What every share of one study runs.
pub struct Launcher<'a> {
    output: &'a Path,
    /// The variables that runs need, each followed by a space.
    environment: String,
    /// The command, with all the arguments that decide which runs there are and where they go.
    command: String,
}

impl<'a> Launcher<'a> {
    pub fn new(
        launch: Option<Program>,
        study: &Path,
        output: &'a Path,
        options: &SweepOptions,
    ) -> Result<Launcher<'a>> {
        let Program { path, arguments } = match launch {
            Some(program) => program,
            None => Program { path: env::current_exe()?, arguments: Vec::new() },
        };
        let mut words = vec![absolute(&path)?];
        words.extend(arguments.iter().map(|word| word.to_string_lossy().into_owned()));
        words.extend(["sweep".to_owned(), absolute(study)?]);
        words.extend(["--output".to_owned(), absolute(output)?]);
        words.extend(options.simulator.map(|it| format!("--simulator={}", it.name())));
        words.extend(options.keep_stale.then(|| "--keep-stale".to_owned()));
        words.extend(options.records.then(|| "--records".to_owned()));
        words.extend(options.settings.iter().map(|(key, value)| format!("--set={key}={value}")));
        let words = words.iter().map(|word| quote(word)).collect::<Result<Vec<_>>>()?;
        let mut environment = assignment(NS3_VARIABLE)? + &assignment(PYTHON_VARIABLE)?;
        if !environment.is_empty() {
            // By itself, env would take a path that has = in it for one more variable.
            environment = format!("env {environment}sh -c 'exec \"$0\" \"$@\"' ");
        }
        Ok(Launcher { output, environment, command: words.join(" ") })
    }

    pub fn merge_command(&self) -> String {
        format!("{} --merge", self.command)
    }

    /// Writes the list, and returns the command that runs it.
    pub fn write_job_list(&self, shares: usize) -> Result<String> {
        let Launcher { environment, command, .. } = self;
        let line =
            |index| format!("{environment}{command} --quiet --jobs 1 --share {index}/{shares}\n");
        let list = String::from_iter((1..=shares).map(line));
        Ok(format!("parallel < {}", self.write("jobs.txt", &list)?))
    }

    /// Writes the script, and returns the command that submits it.
    pub fn write_slurm(&self, shares: usize) -> Result<String> {
        if shares > MAX_ARRAY_INDEX {
            output::tell(&format!(
                "warning: Slurm refuses {shares} shares unless its MaxArraySize was raised above that"
            ));
        }
        let Launcher { environment, command, output } = self;
        let logs = output.join("logs");
        make_folder(&logs)?;
        let script = format!(
            "#!/bin/sh\n\
             #SBATCH --job-name=relaykit\n\
             #SBATCH --array=1-{shares}\n\
             #SBATCH --ntasks=1\n\
             {}\
             # Give sbatch your --time, --mem, --partition and --cpus-per-task. Submitted again,\n\
             # this runs only what is missing.\n\
             exec {environment}{command} --quiet --jobs \"${{SLURM_CPUS_PER_TASK:-1}}\" \
             --share \"$SLURM_ARRAY_TASK_ID/{shares}\"\n",
            log_directive(&absolute(&logs)?)
        );
        Ok(format!("sbatch {}", self.write("slurm.sh", &script)?))
    }

    fn write(&self, name: &str, text: &str) -> Result<String> {
        let path = self.output.join(name);
        make_folder(self.output)?;
        write_text(&path, text)?;
        quote(&absolute(&path)?)
    }
}
