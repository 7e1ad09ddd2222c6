//! Turns a fuzzer's bytes into values. Most are ordinary, so that calls get past their checks, and
//! any value can occur. Past the end of the input every byte is zero.

/// The bytes that are left.
pub struct Input<'a>(pub &'a [u8]);

/// Values for settings: each kind, at and past the usual edges.
#[rustfmt::skip]
pub const VALUES: &[&str] = &[
    "1", "0", "2", "3", "7", "0.5", "0.1", "10", "30", "100", "255", "256", "1000", "3600", "65535",
    "1e6", "4e9", "1e300", "1e-9", "-1", "nan", "inf", "250ms", "true", "false", "auto", "", "é",
];

impl<'a> Input<'a> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn take(&mut self, count: usize) -> &'a [u8] {
        let (taken, rest) = self.0.split_at(count.min(self.0.len()));
        self.0 = rest;
        taken
    }

    pub fn array<const N: usize>(&mut self) -> [u8; N] {
        let (mut array, taken) = ([0; N], self.take(N));
        array[..taken.len()].copy_from_slice(taken);
        array
    }

    pub fn byte(&mut self) -> u8 {
        self.array::<1>()[0]
    }

    /// Up to 255 bytes, behind their count.
    pub fn bytes(&mut self) -> &'a [u8] {
        let count = self.byte();
        self.take(count.into())
    }

    /// `bound` is at most 256.
    pub fn below(&mut self, bound: usize) -> usize {
        usize::from(self.byte()) % bound
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// True for one byte in 32, and never at the end of the input.
    pub fn rarely(&mut self) -> bool {
        self.byte() >= 248
    }

    pub fn any<T: Any>(&mut self) -> T {
        T::any(self)
    }

    /// A value for a setting. `accepts` describes it, and so names its bounds and its words.
    pub fn value(&mut self, accepts: &str) -> String {
        let named: Vec<_> = accepts.split([' ', ',']).filter(|word| !word.is_empty()).collect();
        if self.below(2) == 0 { self.pick(VALUES) } else { self.pick(&named) }.to_owned()
    }
}

/// A number that can be drawn from the input.
pub trait Any {
    fn any(input: &mut Input) -> Self;
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl Any for $type {
            fn any(input: &mut Input) -> Self {
                match input.byte() {
                    byte @ 0..192 => (byte % 8) as $type,
                    byte @ 192..216 => (0x0A00_0000 + u64::from(byte % 8)) as $type,
                    byte @ 216..224 => <$type>::MAX - (byte % 8) as $type,
                    224..228 => <$type>::MIN,
                    228..240 => input.byte() as $type,
                    _ => <$type>::from_be_bytes(input.array()),
                }
            }
        }
    )*};
}
integers!(u8, u16, u32, u64, usize, i32, i64);

impl Any for f64 {
    fn any(input: &mut Input) -> f64 {
        const EDGES: [f64; 8] =
            [f64::NAN, f64::INFINITY, f64::MAX, f64::MIN, f64::MIN_POSITIVE, -0.0, -1.0, 1e9];
        match input.byte() {
            byte @ 0..128 => byte.into(),
            byte @ 128..224 => f64::from(byte - 128) * 10.0,
            byte @ 224..240 => EDGES[usize::from(byte % 8)],
            _ => f64::from_be_bytes(input.array()),
        }
    }
}
