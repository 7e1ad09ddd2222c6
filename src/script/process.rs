//! A Python file in interpreters of its own: one for each thread that makes nodes.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{ChildStdout, Command, Stdio};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::thread::{self, ThreadId};

use super::{Interpreter, PYTHON_VARIABLE};
use crate::inputs::{Inputs, Uses};
use crate::process::Child;
use crate::protocol::Config;

/// Without the package it still gives an answer that says so.
const PROGRAM: &str = r#"import json, sys
sys.path[:] = [folder for folder in sys.path if folder]
try:
    from relaykit._host import serve
except ImportError as error:
    advice = "install it with pip, or name another interpreter in RELAYKIT_PYTHON"
    sys.stdin.readline()
    print(json.dumps({"error": f"{sys.executable} lacks the relaykit package ({error}); {advice}"}))
else:
    serve(sys.argv[1])
"#;

struct Running {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Drop for Running {
    fn drop(&mut self) {
        // This closes its input, at which it ends, and flushes what the scheme has written.
        let _ = self.child.wait();
    }
}

/// It starts at the first exchange.
struct Process {
    file: PathBuf,
    /// Where every interpreter of the scheme finds the same bytes for its file and its modules.
    inputs: Inputs,
    running: Mutex<Option<Running>>,
}

impl Process {
    fn new(file: &Path, inputs: &Inputs) -> Arc<Process> {
        Arc::new(Process {
            file: file.to_owned(),
            inputs: inputs.clone(),
            running: Mutex::default(),
        })
    }

    fn start(&self) -> Result<Running, String> {
        let named = std::env::var_os(PYTHON_VARIABLE).filter(|name| !name.is_empty());
        let python = named.unwrap_or(OsString::from("python3"));
        let mut command = Command::new(&python);
        command.args(["-c", PROGRAM]).arg(&self.file).stdin(Stdio::piped()).stdout(Stdio::piped());
        command.arg(self.inputs.address().map_err(|error| error.to_string())?);
        // The order of a set of strings must not differ from run to run.
        let mut child = Child::spawn(command.env("PYTHONHASHSEED", "0")).map_err(|error| {
            format!(
                "cannot start {}: {error}; {PYTHON_VARIABLE} can name an interpreter",
                python.display()
            )
        })?;
        let answers = BufReader::new(child.stdout.take().ok_or("the interpreter has no output")?);
        Ok(Running { child, answers })
    }
}

impl Interpreter for Process {
    fn exchange(&self, request: &str) -> Result<String, String> {
        let mut running = self.running.lock().unwrap_or_else(PoisonError::into_inner);
        let Running { child, answers } = match &mut *running {
            Some(running) => running,
            empty => empty.insert(self.start()?),
        };
        // A write to one that has ended would raise SIGPIPE in a host that does not ignore it.
        let is_alive = matches!(child.try_wait(), Ok(None));
        let input = child.stdin.as_mut().filter(|_| is_alive);
        let sent =
            input.is_some_and(|input| input.write_all(format!("{request}\n").as_bytes()).is_ok());
        let mut answer = String::new();
        if sent && answers.read_line(&mut answer).is_ok() && answer.ends_with('\n') {
            return Ok(answer);
        }
        let status =
            child.wait().map_or_else(|error| error.to_string(), |status| status.to_string());
        Err(format!("the interpreter has ended, with {status}"))
    }
}

/// The configuration of a Python file's scheme.
pub(crate) fn load(path: &Path) -> Result<Config, String> {
    let inputs = Inputs::lent().unwrap_or_default();
    let file = Uses::new(&inputs, path).map_err(|error| error.to_string())?.path().to_owned();
    let first = Process::new(&file, &inputs);
    // An interpreter ends with its run's last node, so that no run sees what another has left.
    let unused = Mutex::new(Some(first.clone()));
    let in_use = Mutex::new(Vec::<(ThreadId, Weak<Process>)>::new());
    super::configure(&*first, move || {
        let (mut in_use, thread) =
            (in_use.lock().unwrap_or_else(PoisonError::into_inner), thread::current().id());
        in_use.retain(|(_, process)| process.strong_count() > 0);
        let own = in_use.iter().find(|(user, _)| *user == thread).and_then(|(_, it)| it.upgrade());
        own.unwrap_or_else(|| {
            let unused = unused.lock().unwrap_or_else(PoisonError::into_inner).take();
            let process = unused.unwrap_or_else(|| Process::new(&file, &inputs));
            in_use.push((thread, Arc::downgrade(&process)));
            process
        })
    })
}
