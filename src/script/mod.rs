//! Schemes that an interpreter runs. For the Python package alone, and outside the compatibility promise.
//!
//! Each call is a line of JSON and is answered with one, whether the interpreter is this process or
//! another. `python/relaykit/_host.py` is the other end. A hook is one method of `Scripted` here, and one
//! row of `python/relaykit/_hooks.py`.

mod messages;
mod process;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use serde::de::DeserializeOwned;
use serde_json::Value as Json;

use crate::protocol::Config;
use crate::protocol::custom::{Choice, Flood, Forwarding, Scheme, Surroundings};
use crate::types::Addr;
use messages::{Delay, Description, Reply, Request};
pub(crate) use process::load;

/// The variable that names the interpreter for a Python file.
pub const PYTHON_VARIABLE: &str = "RELAYKIT_PYTHON";

/// Changes whenever the lines do, since the package and the library may be of different releases.
const VERSION: u32 = 2;

/// The way to a scheme's interpreter.
pub trait Interpreter: Send + Sync {
    /// Sends a line and returns the answer.
    fn exchange(&self, request: &str) -> Result<String, String>;
}

fn ask<T: DeserializeOwned>(
    interpreter: &dyn Interpreter,
    request: &Request,
) -> Result<Reply<T>, String> {
    let request = serde_json::to_string(request).map_err(|error| error.to_string())?;
    let reply: Reply<T> = serde_json::from_str(&interpreter.exchange(&request)?)
        .map_err(|error| format!("the interpreter's answer cannot be read: {error}"))?;
    match reply.error {
        Some(fault) => Err(fault),
        None => Ok(reply),
    }
}

/// The configuration of the scheme that `first` has loaded. `for_node` gives a new node's interpreter.
pub fn configure(
    first: &dyn Interpreter,
    for_node: impl Fn() -> Arc<dyn Interpreter> + Send + Sync + 'static,
) -> Result<Config, String> {
    let described = ask::<Description>(first, &Request::new("describe", 0))?.value;
    let described = described.ok_or("the interpreter has not described the scheme")?;
    if described.version != VERSION {
        return Err(
            "the relaykit package is of another release than this program; install the same one"
                .into(),
        );
    }
    let count = AtomicU64::new(0);
    let make = move || Scripted {
        interpreter: for_node(),
        node: count.fetch_add(1, Ordering::Relaxed),
        told: None,
    };
    Config::with_scheme(described.outline()?, make).map_err(|error| error.to_string())
}

/// One node's copy, whose state is in the interpreter.
struct Scripted {
    interpreter: Arc<dyn Interpreter>,
    node: u64,
    /// The serial number of the neighbours that the interpreter has.
    told: Option<u64>,
}

impl Scripted {
    fn call<T: DeserializeOwned>(
        &mut self,
        hook: &'static str,
        around: &Surroundings,
        subject: Json,
    ) -> Result<(T, Option<Vec<u8>>), String> {
        let is_news = self.told.replace(around.serial) != Some(around.serial);
        let request = Request::new(hook, self.node).about(around, is_news, subject);
        let Reply { value, extra, .. } = ask(&*self.interpreter, &request)?;
        Ok((value.ok_or("the interpreter has given no answer")?, extra))
    }

    /// A call of a hook that may leave bytes for the neighbours.
    fn choose<T: DeserializeOwned>(
        &mut self,
        hook: &'static str,
        around: &Surroundings,
        choice: &mut Choice,
    ) -> Result<T, String> {
        let (value, extra) = self.call(hook, around, Json::Null)?;
        extra.into_iter().for_each(|extra| choice.extra = extra);
        Ok(value)
    }
}

impl Drop for Scripted {
    fn drop(&mut self) {
        if self.told.is_some() {
            // An interpreter that has gone has nothing to forget.
            let _ = ask::<()>(&*self.interpreter, &Request::new("forget", self.node));
        }
    }
}

impl Scheme for Scripted {
    fn elect(&mut self, around: &Surroundings, choice: &mut Choice) -> Result<(), String> {
        choice.elected = self.choose("elect", around, choice)?;
        Ok(())
    }

    fn select(&mut self, around: &Surroundings, choice: &mut Choice) -> Result<(), String> {
        let relays: Vec<u32> = self.choose("select", around, choice)?;
        choice.relays = relays.into_iter().map(Addr).collect();
        Ok(())
    }

    fn cost(&mut self, around: &Surroundings, costs: &mut [f64]) -> Result<(), String> {
        let (given, _): (Vec<Option<f64>>, _) = self.call("cost", around, Json::Null)?;
        costs.iter_mut().zip(given).for_each(|(cost, it)| *cost = it.unwrap_or(f64::INFINITY));
        Ok(())
    }

    fn forward(&mut self, around: &Surroundings, flood: &Flood) -> Result<Forwarding, String> {
        match self.call("forward", around, messages::flood(flood))?.0 {
            Delay::Whether(true) => Ok(Forwarding::Yes),
            Delay::Whether(false) => Ok(Forwarding::No),
            Delay::Seconds(seconds) => Forwarding::after_seconds(seconds),
        }
    }

    fn weight(&mut self, around: &Surroundings) -> Result<f64, String> {
        Ok(self.call("weight", around, Json::Null)?.0)
    }
}
