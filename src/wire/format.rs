//! What a host must know of a protocol's datagrams without knowing the protocol.

/// What a message is for, as the metrics of control traffic count it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    /// A HELLO or beacon.
    Hello,
    Tc,
    Request,
    Reply,
    Error,
    /// Any other control message, or bytes that cannot be read.
    Other,
    /// It carries an application's payload, and is no control traffic.
    Application,
}

/// One message of a datagram.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "metrics"), allow(dead_code))]
pub(crate) struct Summary<'a> {
    pub class: Class,
    /// Such as `HELLO`.
    pub name: &'static str,
    /// In bytes.
    pub len: usize,
    /// The hops that it says it has come: 0 from its originator.
    pub hops: u8,
    /// The application's bytes, if it carries any.
    pub payload: &'a [u8],
}

impl Summary<'_> {
    /// Of a control message from its originator.
    pub fn new(class: Class, name: &'static str, len: usize) -> Self {
        Summary { class, name, len, hops: 0, payload: &[] }
    }

    pub fn malformed(datagram: &[u8]) -> Self {
        Summary::new(Class::Other, "MALFORMED", datagram.len())
    }
}

/// Is told each message of a datagram.
pub(crate) type Tally<'a> = &'a mut dyn FnMut(Summary);

/// A codec's description of itself.
#[derive(Debug)]
#[cfg_attr(not(feature = "metrics"), allow(dead_code))]
pub(crate) struct Format {
    /// The UDP port.
    pub port: u16,
    /// The classes of control message that results give counts of.
    pub classes: &'static [Class],
    /// Goes through the messages of a datagram.
    pub classify: fn(&[u8], Tally),
}
