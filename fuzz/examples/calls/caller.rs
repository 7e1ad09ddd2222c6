//! A C caller's arguments. A pointer is null, misaligned, or good for exactly its count, so that
//! AddressSanitizer sees any access past it.

use std::any::Any as Owned;
use std::ffi::{CString, c_char};
use std::ptr::null_mut;

use relaykit::ffi::{rk_error, rk_motion, rk_status};
use relaykit_fuzz::{Any, Input};

/// A struct whose listed fields are drawn from the input, given after a semicolon, or else zero.
macro_rules! drawn {
    ($c:ident, $type:ident { $($field:ident),* $(; $($given:ident: $value:expr),*)? }) => {{
        let mut value: $type = unsafe { std::mem::zeroed() };
        $(value.$field = $c.any();)*
        $($(value.$given = $value;)*)?
        value
    }};
}

/// Calls a function with the `rk_error` added, and tells whether it succeeded.
macro_rules! call {
    ($c:ident, $function:ident($($argument:expr),*)) => {{
        let error = $c.error();
        let status = unsafe { $function($($argument,)* error) };
        $c.check(status)
    }};
}

pub struct Caller<'a> {
    pub input: Input<'a>,
    /// Everything that has been pointed to.
    memory: Vec<Box<dyn Owned>>,
    error: Box<rk_error>,
    gave_error: bool,
    now: i64,
}

impl<'a> Caller<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let error = Box::new(rk_error { message: [0; _] });
        Caller { input: Input(bytes), memory: Vec::new(), error, gave_error: false, now: 0 }
    }

    pub fn any<T: Any>(&mut self) -> T {
        self.input.any()
    }

    /// Usually a little later than before.
    pub fn now(&mut self) -> i64 {
        self.now = match self.input.rarely() {
            true => self.any(),
            false => self.now.saturating_add(self.input.pick(&[0, 1, 100, 1000, 2500]) * 1_000_000),
        };
        self.now
    }

    pub fn motion(&mut self) -> rk_motion {
        drawn!(self, rk_motion { x, y, speed, heading })
    }

    /// Memory that lasts until the end of the input.
    pub fn keep<T: 'static>(&mut self, items: Vec<T>) -> *mut T {
        let mut items = items.into_boxed_slice().into_vec();
        let pointer = items.as_mut_ptr();
        self.memory.push(Box::new(items));
        pointer
    }

    /// Usually the same pointer, and else one that must be refused.
    pub fn spoil<T>(&mut self, pointer: *mut T) -> *mut T {
        match self.input.byte() {
            255 if align_of::<T>() > 1 => pointer.wrapping_byte_add(1),
            252.. => null_mut(),
            _ => pointer,
        }
    }

    pub fn array<T: 'static>(&mut self, items: Vec<T>) -> (*mut T, usize) {
        let (count, pointer) = (items.len(), self.keep(items));
        (self.spoil(pointer), count)
    }

    pub fn one<T: 'static>(&mut self, value: T) -> *mut T {
        self.array(vec![value]).0
    }

    pub fn place<T: Default + 'static>(&mut self) -> *mut T {
        self.one(T::default())
    }

    pub fn list<T>(&mut self, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.input.below(9)).map(|_| make(self)).collect()
    }

    pub fn words(&mut self) -> (*mut u32, usize) {
        let words = self.list(Self::any);
        self.array(words)
    }

    pub fn bytes(&mut self) -> (*mut u8, usize) {
        let bytes = self.input.bytes().to_vec();
        self.array(bytes)
    }

    /// Zeroed room for results, often too little.
    pub fn buffer<T: Copy + 'static>(&mut self) -> (*mut T, usize) {
        let capacity = self.input.pick(&[256, 2048, 0, 1, 2, 3, 7, 24]);
        self.array(vec![unsafe { std::mem::zeroed() }; capacity])
    }

    /// Structs that start with their size: the right one, or one that must be refused.
    pub fn structs<T: 'static>(&mut self, mut items: Vec<T>) -> (*mut T, usize) {
        for item in &mut items {
            let size = match self.input.byte() {
                252.. => self.input.pick(&[0, 8, size_of::<T>() + 1, 8192, usize::MAX]),
                _ => size_of::<T>(),
            };
            unsafe { std::ptr::from_mut(item).cast::<usize>().write(size) };
        }
        self.array(items)
    }

    /// One such struct, rarely from a later header that has one more field.
    pub fn sized<T: 'static>(&mut self, value: T) -> *mut T {
        #[repr(C)]
        struct Grown<T>(T, u64);
        if self.input.rarely() {
            let grown = Grown(value, self.any());
            return self.structs(vec![grown]).0.cast();
        }
        self.structs(vec![value]).0
    }

    pub fn sized_place<T: 'static>(&mut self) -> *mut T {
        self.sized(unsafe { std::mem::zeroed() })
    }

    pub fn exactly(&mut self, text: impl Into<Vec<u8>>) -> *const c_char {
        let text = CString::new(text).unwrap_or_default();
        self.array(text.into_bytes_with_nul()).0.cast()
    }

    /// Usually one of the words, and else any bytes.
    pub fn word(&mut self, words: &[&str]) -> *const c_char {
        let text = match self.input.rarely() {
            true => self.input.bytes(),
            false => self.input.pick(words).as_bytes(),
        };
        self.exactly(text)
    }

    pub fn error(&mut self) -> *mut rk_error {
        self.error.message[0] = 0;
        self.gave_error = !self.input.rarely();
        if self.gave_error { &raw mut *self.error } else { null_mut() }
    }

    pub fn check(&mut self, status: rk_status) -> bool {
        assert!(status != rk_status::RK_ERROR_INTERNAL);
        if (status as i32) < 0 && self.gave_error {
            let message = &self.error.message;
            assert!(message[0] != 0 && message.contains(&0), "a failure has no message");
        }
        status == rk_status::RK_OK
    }
}

/// Owns a handle, or null.
pub struct Slot<T> {
    handle: *mut T,
    free: unsafe extern "C" fn(*mut T),
}

impl<T> Slot<T> {
    pub fn new(free: unsafe extern "C" fn(*mut T)) -> Self {
        Slot { handle: null_mut(), free }
    }

    pub fn is_empty(&self) -> bool {
        self.handle.is_null()
    }

    pub fn get(&self, c: &mut Caller) -> *mut T {
        c.spoil(self.handle)
    }

    /// Frees the handle, and gives the place for a new one.
    pub fn renew(&mut self, c: &mut Caller) -> *mut *mut T {
        unsafe { (self.free)(std::mem::replace(&mut self.handle, null_mut())) };
        c.spoil(&raw mut self.handle)
    }
}

impl<T> Drop for Slot<T> {
    fn drop(&mut self) {
        unsafe { (self.free)(self.handle) }
    }
}
