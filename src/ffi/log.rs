//! Level 3: a node's account of its decisions.

use std::ffi::{CString, c_void};

use libc::c_char;

use super::guard::change;
use super::node::rk_node;
use super::status::{rk_error, rk_status};
use crate::protocol::log::{Entry, Topic};

/// Links that are gained and lost. Later releases may add topics.
pub const RK_TOPIC_LINKS: u32 = 0;
/// Relays and heads that are chosen and given up, and the node's own role.
pub const RK_TOPIC_RELAYS: u32 = 1;
/// Searches, advertisements, routes that break, and the way that each packet is sent.
pub const RK_TOPIC_ROUTES: u32 = 2;
/// Packets and datagrams that are dropped, and limits that are reached.
pub const RK_TOPIC_DROPS: u32 = 3;
/// Whether a flooded request or application message is forwarded.
pub const RK_TOPIC_FLOODS: u32 = 4;
/// The set of every topic.
pub const RK_ALL_TOPICS: u32 = 0xFFFF_FFFF;

/// One thing that a node has decided or noticed. Its texts live until the callback returns.
#[repr(C)]
pub struct rk_log_entry {
    pub size: usize,
    pub time: i64,
    /// The node's main address.
    pub node: u32,
    /// An RK_TOPIC value.
    pub topic: u32,
    /// Such as "links".
    pub topic_name: *const c_char,
    /// What happened and why, in a line. It is for people, and its wording may change.
    pub text: *const c_char,
}

/// Is called in the middle of a call of the node, so it must not call that node, nor throw.
pub type rk_log_callback =
    Option<unsafe extern "C" fn(entry: *const rk_log_entry, user: *mut c_void)>;

struct Callback {
    function: unsafe extern "C" fn(*const rk_log_entry, *mut c_void),
    user: *mut c_void,
}

// SAFETY: it is called only from the thread that uses the node's handle at the time.
unsafe impl Send for Callback {}

impl Callback {
    fn call(&self, entry: &Entry) {
        let c_text = |text: String| CString::new(text.replace('\0', " ")).unwrap_or_default();
        let (topic_name, text) =
            (c_text(entry.topic.name().into()), c_text(entry.text.to_string()));
        let flat = rk_log_entry {
            size: size_of::<rk_log_entry>(),
            time: entry.time.as_nanos(),
            node: entry.node.0,
            topic: entry.topic as u32,
            topic_name: topic_name.as_ptr(),
            text: text.as_ptr(),
        };
        // SAFETY: the caller of `rk_node_set_log` has promised a function of this type.
        unsafe { (self.function)(&raw const flat, self.user) }
    }
}

/// Makes the node explain its decisions. `topics` has the bit `1 << RK_TOPIC_...` of each that is
/// wanted, or is RK_ALL_TOPICS. With none, or a NULL callback, the node falls silent again. `user`
/// may be anything. A log changes nothing that the node sends.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rk_node_set_log(
    node: *mut rk_node,
    topics: u32,
    callback: rk_log_callback,
    user: *mut c_void,
    error: *mut rk_error,
) -> rk_status {
    unsafe {
        change(node, error, |node| {
            let wanted: Vec<Topic> =
                Topic::all().iter().copied().filter(|topic| topics & topic.bit() != 0).collect();
            match callback.map(|function| Callback { function, user }) {
                Some(callback) => node.set_log(&wanted, move |entry| callback.call(entry)),
                None => node.set_log(&[], |_| {}),
            }
            Ok(())
        })
    }
}
