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

/// Is told each message of a datagram, with its length in bytes.
pub(crate) type Tally<'a> = &'a mut dyn FnMut(Class, usize);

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
