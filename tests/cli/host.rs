//! A simulator that follows a script, for events that no tiny run brings about in known numbers.
//! It reports through the C API, as `relaykit-ns3` does.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString};
use std::ptr::{null, null_mut};

use relaykit::ffi::rk_status::RK_OK;
use relaykit::ffi::*;
use serde_json::Value as Json;

use super::Desk;

/// A zeroed struct of the C API with its size set.
macro_rules! sized {
    ($name:ident { $($field:ident: $value:expr),* $(,)? }) => {
        $name { size: size_of::<$name>(), $($field: $value,)* ..unsafe { std::mem::zeroed() } }
    };
}

/// What a vehicle is in Chain-Branch-Leaf clustering.
#[derive(Clone, Copy)]
pub enum Part {
    Leaf { branch: usize },
    Branch { chain_up: Option<usize> },
}

pub struct Host {
    run: *mut rk_run,
    now: i64,
}

impl Host {
    /// Measures a line of still nodes from time 0, with more `KEY=VALUE` settings.
    pub fn on_line(nodes: usize, settings: &str) -> Host {
        let desk = Desk::with_line(nodes);
        let trace = format!("trace={}", desk.0.path().join("line.csv").display());
        let settings = settings.split(' ').chain([trace.as_str(), "warmup=0", "broadcasts=0"]);
        let texts: Vec<_> = settings.map(|text| CString::new(text).unwrap()).collect();
        let (options, mut run) = (Vec::from_iter(texts.iter().map(|it| it.as_ptr())), null_mut());
        let status =
            unsafe { rk_run_new(null(), options.as_ptr(), options.len(), &mut run, null_mut()) };
        assert_eq!(status, RK_OK);
        Host { run, now: 0 }
    }

    fn record(&mut self, record: rk_record) {
        assert_eq!(unsafe { rk_run_record(self.run, self.now, &record, null_mut()) }, RK_OK);
    }

    pub fn transmit(&mut self, datagram: &[u8]) {
        self.record(sized!(rk_record {
            kind: RK_RECORD_TRANSMITTED,
            payload: datagram.as_ptr(),
            length: datagram.len(),
        }));
    }

    /// Reports the final value of one node's counter.
    pub fn count(&mut self, counter: &CStr, count: u64) {
        let name = counter.as_ptr();
        self.record(sized!(rk_record { kind: RK_RECORD_COUNTER, name: name, count: count }));
    }

    /// Sends the flows' next packets, and loses each for one reason.
    pub fn lose(&mut self, packets: usize, reason: &CStr) {
        for _ in 0..packets {
            let mut send = sized!(rk_send {});
            unsafe {
                assert_eq!(rk_run_next_send(self.run, &mut self.now, null_mut()), RK_OK);
                assert_eq!(rk_run_take_send(self.run, self.now, &mut send, null_mut()), RK_OK);
            }
            let name = reason.as_ptr();
            self.record(sized!(rk_record { kind: RK_RECORD_DROPPED, id: send.id, name: name }));
        }
    }

    fn address(&self, node: usize) -> u32 {
        let mut described = sized!(rk_run_node {});
        let status = unsafe { rk_run_describe_node(self.run, node, &mut described, null_mut()) };
        assert_eq!(status, RK_OK);
        described.address
    }

    /// Gives the next sample, with a part for each node.
    pub fn sample(&mut self, parts: &[Part]) {
        for (node, part) in parts.iter().enumerate() {
            let view = match *part {
                Part::Leaf { branch } => {
                    sized!(rk_view { role: RK_ROLE_ORDINARY, head: self.address(branch) })
                }
                Part::Branch { chain_up } => {
                    let up = chain_up.map_or(0, |up| self.address(up));
                    sized!(rk_view { role: RK_ROLE_HEAD, chain_up: up })
                }
            };
            let status = unsafe { rk_run_add_view(self.run, node, &view, null(), 0, null_mut()) };
            assert_eq!(status, RK_OK);
        }
        unsafe {
            assert_eq!(rk_run_next_sample(self.run, &mut self.now, null_mut()), RK_OK);
            assert_eq!(rk_run_sample(self.run, self.now, null_mut()), RK_OK);
        }
    }

    pub fn results(self) -> Json {
        let mut text = vec![0u8; 1 << 16];
        let (start, capacity) = (text.as_mut_ptr().cast(), text.len());
        let status = unsafe {
            rk_run_results(self.run, RK_FORMAT_JSON, start, capacity, null_mut(), null_mut())
        };
        assert_eq!(status, RK_OK);
        serde_json::from_slice(CStr::from_bytes_until_nul(&text).unwrap().to_bytes()).unwrap()
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        unsafe { rk_run_free(self.run) }
    }
}

#[test]
fn results_bear_the_name_that_the_host_gives_itself() {
    let config = |settings| Host::on_line(2, settings).results()["config"].take();
    assert_eq!(config("flows=0")["simulator"], "external");
    let (named, ns3) = (config("simulator=OMNeT++"), config("simulator=ns3"));
    assert_eq!(
        [&named["simulator"], &ns3["simulator"], &ns3["arp"]],
        ["OMNeT++", "ns3", "dynamic"]
    );
    assert!(named.get("arp").is_none());
    for refused in [[c"simulator=csma", c"flows=0"], [c"simulator=mine", c"protocol=ns3-olsr"]] {
        let (options, mut run) = (refused.map(CStr::as_ptr), null_mut());
        let status = unsafe { rk_run_new(null(), options.as_ptr(), 2, &mut run, null_mut()) };
        assert_eq!(status, rk_status::RK_ERROR_SETTING);
    }
}
