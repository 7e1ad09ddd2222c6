//! Captures, laid out from the formats' descriptions without the code under test.

pub const RAW_IP: u16 = 101;

/// Bytes in hexadecimal, in groups of whole bytes.
pub fn bytes(text: &str) -> Vec<u8> {
    let pairs = text.split_whitespace().flat_map(|group| group.as_bytes().chunks(2));
    pairs.map(|pair| u8::from_str_radix(str::from_utf8(pair).unwrap(), 16).unwrap()).collect()
}

pub fn udp(port: u16, payload: &[u8]) -> Vec<u8> {
    let header = [port, port, 8 + payload.len() as u16, 0].map(u16::to_be_bytes);
    [header.as_flattened(), payload].concat()
}

/// From 10.0.0.`host` to 10.0.0.255. `fragment` is the field of flags and offset.
pub fn ipv4(host: u8, id: u16, fragment: u16, payload: &[u8]) -> Vec<u8> {
    let len = 20 + payload.len();
    let header = format!("4500{len:04X} {id:04X}{fragment:04X} 01110000 0A0000{host:02X} 0A0000FF");
    [&bytes(&header), payload].concat()
}

pub fn datagram(port: u16, payload: &str) -> Vec<u8> {
    ipv4(1, 0, 0, &udp(port, &bytes(payload)))
}

/// An IPv4 packet of 30 bytes that holds a RREP-ACK.
pub fn ack() -> Vec<u8> {
    datagram(654, "0400")
}

/// An IPv4 packet that holds one OLSR message.
pub fn olsr(host: u8, kind: u8, body: &str) -> Vec<u8> {
    let size = 12 + bytes(body).len();
    let packet =
        format!("{:04X}0009 {kind:02X}86{size:04X} 0A0000{host:02X} 01000102 {body}", size + 4);
    ipv4(host, 0, 0, &udp(698, &bytes(&packet)))
}

/// A little-endian pcap in microseconds, whose frames are a second apart.
pub fn pcap(link_type: u16, frames: &[Vec<u8>]) -> Vec<u8> {
    let mut file = Order::Little.pcap_header(0xA1B2_C3D4, link_type.into());
    for (second, frame) in (0..).zip(frames) {
        file.extend(Order::Little.record(second, 0, frame, frame.len()));
    }
    file
}

#[derive(Clone, Copy)]
pub enum Order {
    Little,
    Big,
}

impl Order {
    /// Numbers, each with its width in bytes.
    pub fn fields(self, fields: &[(u64, usize)]) -> Vec<u8> {
        let field = |&(value, width): &(u64, usize)| match self {
            Order::Little => value.to_le_bytes()[..width].to_vec(),
            Order::Big => value.to_be_bytes()[8 - width..].to_vec(),
        };
        fields.iter().flat_map(field).collect()
    }

    pub fn pcap_header(self, magic: u64, link_type: u64) -> Vec<u8> {
        self.fields(&[(magic, 4), (2, 2), (4, 2), (0, 8), (65535, 4), (link_type, 4)])
    }

    pub fn record(self, seconds: u64, fraction: u64, frame: &[u8], kept: usize) -> Vec<u8> {
        let header = [seconds, fraction, kept as u64, frame.len() as u64].map(|word| (word, 4));
        [&self.fields(&header), &frame[..kept]].concat()
    }

    pub fn block(self, kind: u64, fields: &[(u64, usize)], data: &[u8]) -> Vec<u8> {
        let body = [self.fields(fields), padded(data)].concat();
        let len = (body.len() as u64 + 12, 4);
        [self.fields(&[(kind, 4), len]), body, self.fields(&[len])].concat()
    }

    pub fn section(self) -> Vec<u8> {
        self.block(0x0A0D_0D0A, &[(0x1A2B_3C4D, 4), (1, 2), (0, 2), (u64::MAX, 8)], &[])
    }

    pub fn interface(self, link_type: u16, options: &[(u64, &[u8])]) -> Vec<u8> {
        let option = |&(code, value): &(u64, &[u8])| {
            [self.fields(&[(code, 2), (value.len() as u64, 2)]), padded(value)].concat()
        };
        let options: Vec<u8> = options.iter().flat_map(option).collect();
        self.block(1, &[(link_type.into(), 2), (0, 2), (0, 4)], &options)
    }

    pub fn packet(self, interface: u64, ticks: u64, frame: &[u8]) -> Vec<u8> {
        let len = frame.len() as u64;
        self.block(6, &[interface, ticks >> 32, ticks, len, len].map(|word| (word, 4)), frame)
    }
}

fn padded(data: &[u8]) -> Vec<u8> {
    [data, &[0; 3][..data.len().next_multiple_of(4) - data.len()]].concat()
}
