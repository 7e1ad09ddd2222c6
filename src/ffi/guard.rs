//! Every dereference of a caller's pointer, and the barrier that panics do not cross.
//!
//! # Safety
//! Each unsafe function here checks its pointer for null and alignment, and relies on the caller
//! for the rest: that it points to live memory of the stated type and count.

use std::cell::{Cell, UnsafeCell};
use std::ffi::CStr;
use std::panic::{AssertUnwindSafe, catch_unwind};

use libc::c_char;

use super::status::{Failure, Outcome, bad_argument, rk_error, rk_status};

/// Runs the body of an exported function.
#[inline]
pub(super) unsafe fn call(error: *mut rk_error, body: impl FnOnce() -> Outcome) -> rk_status {
    let Failure(status, message) = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => return rk_status::RK_OK,
        Ok(Err(failure)) => failure,
        Err(panic) => Failure(
            rk_status::RK_ERROR_INTERNAL,
            format!("bug in relaykit: {}", crate::types::panic_text(&*panic)),
        ),
    };
    if status != rk_status::RK_EMPTY && !error.is_null() {
        let len = message.floor_char_boundary(size_of::<rk_error>() - 1);
        // SAFETY: an rk_error is bytes, and `len` leaves room for the NUL.
        unsafe { copy_text(&message[..len], error.cast()) };
    }
    status
}

unsafe fn copy_text(text: &str, to: *mut u8) {
    unsafe {
        to.copy_from(text.as_ptr(), text.len());
        to.add(text.len()).write(0);
    }
}

#[inline]
fn check<T>(pointer: *const T, name: &str) -> Outcome {
    #[cold]
    fn failure(name: &str, null: bool) -> Failure {
        Failure(
            rk_status::RK_ERROR_POINTER,
            format!("{name} is {}", if null { "NULL" } else { "misaligned" }),
        )
    }
    if pointer.is_null() || !pointer.is_aligned() {
        Err(failure(name, pointer.is_null()))
    } else {
        Ok(())
    }
}

fn check_count<T>(pointer: *const T, count: usize, stride: usize, name: &str) -> Outcome {
    check(pointer, name)?;
    let fits = count.checked_mul(stride).is_some_and(|bytes| isize::try_from(bytes).is_ok());
    if fits { Ok(()) } else { Err(bad_argument(format!("{name} cannot have {count} elements"))) }
}

/// A value that will not grow.
pub(super) unsafe fn read<T: Copy>(pointer: *const T, name: &str) -> Outcome<T> {
    check(pointer, name).map(|()| unsafe { pointer.read() })
}

#[inline]
pub(super) unsafe fn slice<'a, T>(pointer: *const T, count: usize, name: &str) -> Outcome<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    check_count(pointer, count, size_of::<T>(), name)
        .map(|()| unsafe { std::slice::from_raw_parts(pointer, count) })
}

pub(super) unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Outcome<&'a str> {
    check(pointer, name)?;
    unsafe { CStr::from_ptr(pointer) }
        .to_str()
        .map_err(|_| bad_argument(format!("{name} is not UTF-8")))
}

/// An array of "key=value" texts.
#[cfg(feature = "trace")]
pub(super) unsafe fn settings<'a>(
    pointer: *const *const c_char,
    count: usize,
) -> Outcome<Vec<(&'a str, &'a str)>> {
    let pair = |&setting| {
        let setting = unsafe { text(setting, "a setting") }?;
        setting.split_once('=').ok_or_else(|| {
            Failure(rk_status::RK_ERROR_SETTING, format!("{setting:?} is not KEY=VALUE"))
        })
    };
    unsafe { slice(pointer, count, "settings") }?.iter().map(pair).collect()
}

/// A struct that starts with its size, and is valid with any bits in it.
///
/// # Safety
/// The type must be `repr(C)`, start with a `usize`, and hold only integers, floats and pointers.
pub(super) unsafe trait Growing: Copy {
    /// Its size in the first release that had it. A struct that gains a field must state this.
    const FIRST_SIZE: usize = size_of::<Self>();

    fn zeroed() -> Self {
        // SAFETY: promised by the implementor.
        let mut value: Self = unsafe { std::mem::zeroed() };
        unsafe { (&raw mut value).cast::<usize>().write(size_of::<Self>()) };
        value
    }
}

#[inline]
unsafe fn size_in<T: Growing>(pointer: *const T, name: &str) -> Outcome<usize> {
    check(pointer, name)?;
    let size = unsafe { pointer.cast::<usize>().read() };
    match (T::FIRST_SIZE..=4096).contains(&size) && size.is_multiple_of(align_of::<T>()) {
        true => Ok(size),
        false => Err(bad_argument(format!(
            "the size field of {name} is {size}; set it to the struct's sizeof"
        ))),
    }
}

/// Fields that the caller's header lacked read as zero; fields that ours lacks must be zero.
#[inline]
pub(super) unsafe fn read_struct<T: Growing>(pointer: *const T, name: &str) -> Outcome<T> {
    let size = unsafe { size_in(pointer, name) }?;
    if size == size_of::<T>() {
        return Ok(unsafe { pointer.read() });
    }
    let (known, mut value) = (size.min(size_of::<T>()), T::zeroed());
    if unsafe { slice(pointer.cast::<u8>().add(known), size - known, name) }?
        .iter()
        .any(|&byte| byte != 0)
    {
        return Err(bad_argument(format!(
            "{name} uses a field that this release of the library lacks"
        )));
    }
    unsafe { (&raw mut value).cast::<u8>().copy_from(pointer.cast(), known) };
    Ok(value)
}

/// An array whose stride is its first element's size.
pub(super) unsafe fn read_structs<T: Growing>(
    pointer: *const T,
    count: usize,
    name: &str,
) -> Outcome<Vec<T>> {
    if count == 0 {
        return Ok(Vec::new());
    }
    let stride = unsafe { size_in(pointer, name) }?;
    check_count(pointer, count, stride, name)?;
    let element = |index: usize| match unsafe { pointer.byte_add(index * stride) } {
        element if unsafe { size_in(element, name) }? == stride => unsafe {
            read_struct(element, name)
        },
        _ => Err(bad_argument(format!("the elements of {name} differ in size"))),
    };
    let mut elements = Vec::with_capacity(count.min(4096));
    (0..count).try_for_each(|index| element(index).map(|element| elements.push(element)))?;
    Ok(elements)
}

/// A place for a result. It is checked before the call does anything, and never read.
pub(super) struct Out<T> {
    pointer: *mut T,
    /// For a growing struct, the size that the caller's has.
    size: Option<usize>,
}

#[inline]
pub(super) unsafe fn out<T>(pointer: *mut T, name: &str) -> Outcome<Out<T>> {
    check(pointer, name).map(|()| Out { pointer, size: None })
}

#[inline]
pub(super) unsafe fn out_struct<T: Growing>(pointer: *mut T, name: &str) -> Outcome<Out<T>> {
    Ok(Out { pointer, size: Some(unsafe { size_in(pointer, name) }?) })
}

impl<T> Out<T> {
    /// Element `index` of the array that starts here, which the caller knows to be long enough.
    pub unsafe fn nth(&self, index: usize) -> Out<T> {
        Out {
            pointer: unsafe { self.pointer.byte_add(index * self.size.unwrap_or(size_of::<T>())) },
            size: self.size,
        }
    }

    /// Returns `Ok`, to end a function with.
    #[inline]
    pub fn put(&self, value: T) -> Outcome {
        // SAFETY: promised when this was made.
        unsafe {
            match self.size {
                None => self.pointer.write(value),
                Some(size) => {
                    self.pointer.cast::<u8>().write_bytes(0, size);
                    self.pointer
                        .cast::<u8>()
                        .copy_from((&raw const value).cast(), size.min(size_of::<T>()));
                    self.pointer.cast::<usize>().write(size);
                }
            }
        }
        Ok(())
    }
}

/// A caller's array for results.
pub(super) struct Buffer<'n, T> {
    pub pointer: *mut T,
    capacity: usize,
    name: &'n str,
}

#[inline]
pub(super) unsafe fn buffer<T>(
    pointer: *mut T,
    capacity: usize,
    name: &str,
) -> Outcome<Buffer<'_, T>> {
    if capacity > 0 {
        check_count(pointer, capacity, size_of::<T>(), name)?;
    }
    Ok(Buffer { pointer, capacity, name })
}

impl<T: Copy> Buffer<'_, T> {
    pub fn require(&self, needed: usize) -> Outcome {
        match needed <= self.capacity {
            true => Ok(()),
            false => Err(Failure(
                rk_status::RK_ERROR_BUFFER,
                format!("{} has room for {}, and {needed} are needed", self.name, self.capacity),
            )),
        }
    }

    pub fn fill(&self, items: &[T]) -> Outcome {
        self.require(items.len())?;
        if !items.is_empty() {
            // SAFETY: the capacity was promised when this was made.
            unsafe { self.pointer.copy_from(items.as_ptr(), items.len()) };
        }
        Ok(())
    }
}

/// Like [`give`] for growing structs, whose stride is the first one's size. `make` runs only once
/// the pointers have been checked.
pub(super) unsafe fn give_structs<T: Growing>(
    to: *mut T,
    capacity: usize,
    count: *mut usize,
    name: &str,
    make: impl FnOnce() -> Outcome<Vec<T>>,
) -> Outcome {
    let (count, room) = unsafe { (out(count, "count")?, buffer(to, capacity, name)?) };
    let items = make()?;
    count.put(items.len())?;
    room.require(items.len())?;
    let mut items = items.into_iter().enumerate();
    items.try_for_each(|(index, item)| unsafe { out_struct(to, name)?.nth(index) }.put(item))
}

/// Reports the number of items, and copies them if they fit.
pub(super) unsafe fn give<T: Copy>(
    items: &[T],
    to: *mut T,
    capacity: usize,
    count: *mut usize,
    name: &str,
) -> Outcome {
    let (count, to) =
        unsafe { (out(count, "the place for the count")?, buffer(to, capacity, name)?) };
    count.put(items.len())?;
    to.fill(items)
}

/// Likewise for text. `size` may be null, since the NUL tells the length.
pub(super) unsafe fn give_text(
    text: &str,
    to: *mut c_char,
    capacity: usize,
    size: *mut usize,
) -> Outcome {
    let to = unsafe { buffer(to, capacity, "text") }?;
    if !size.is_null() {
        unsafe { out(size, "size") }?.put(text.len() + 1)?;
    }
    to.require(text.len() + 1).map(|()| unsafe { copy_text(text, to.pointer.cast()) })
}

/// The inside of an opaque handle.
pub(super) struct Handle<T> {
    /// Set for the length of each change, so it stays set after a panic and shows re-entry.
    busy: Cell<bool>,
    value: UnsafeCell<T>,
}

/// Ties an opaque C type to what it holds.
pub(super) trait Opaque: Sized {
    type Inner;
    const NAME: &'static str;
    fn wrap(handle: Handle<Self::Inner>) -> Self;
    fn handle(&self) -> &Handle<Self::Inner>;
}

macro_rules! opaque {
    ($type:ident, $inner:ty, $name:literal) => {
        impl $crate::ffi::guard::Opaque for $type {
            type Inner = $inner;
            const NAME: &'static str = $name;
            fn wrap(handle: Handle<$inner>) -> Self {
                $type(handle)
            }
            fn handle(&self) -> &Handle<$inner> {
                &self.0
            }
        }
    };
}
pub(super) use opaque;

/// The body of a `_new` function. The result is null unless it succeeds.
pub(super) unsafe fn create<H: Opaque>(
    result: *mut *mut H,
    make: impl FnOnce() -> Outcome<H::Inner>,
) -> Outcome {
    let result = unsafe { out(result, "the place for the new handle") }?;
    result.put(std::ptr::null_mut())?;
    let handle = Handle { busy: Cell::new(false), value: UnsafeCell::new(make()?) };
    result.put(Box::into_raw(Box::new(H::wrap(handle))))
}

pub(super) unsafe fn free<H: Opaque>(pointer: *mut H) {
    if check(pointer, H::NAME).is_ok() {
        let _ = catch_unwind(AssertUnwindSafe(|| drop(unsafe { Box::from_raw(pointer) })));
    }
}

#[inline]
unsafe fn idle<'a, H: Opaque + 'a>(pointer: *const H) -> Outcome<&'a Handle<H::Inner>> {
    check(pointer, H::NAME)?;
    match unsafe { &*pointer }.handle() {
        handle if !handle.busy.get() => Ok(handle),
        _ => Err(Failure(
            rk_status::RK_ERROR_INTERNAL,
            format!("{} is in the middle of a call, or has failed in one", H::NAME),
        )),
    }
}

pub(super) unsafe fn shared<'a, H: Opaque + 'a>(pointer: *const H) -> Outcome<&'a H::Inner> {
    Ok(unsafe { &*idle(pointer)?.value.get() })
}

/// [`call`] for a function that changes a handle.
#[inline]
pub(super) unsafe fn change<H: Opaque>(
    pointer: *mut H,
    error: *mut rk_error,
    body: impl FnOnce(&mut H::Inner) -> Outcome,
) -> rk_status {
    unsafe {
        call(error, || {
            let handle = idle(pointer)?;
            handle.busy.set(true);
            let outcome = body(&mut *handle.value.get());
            handle.busy.set(false);
            outcome
        })
    }
}

/// The entry of `table` that an enum from C names.
pub(super) fn variant<T: Copy>(table: &[T], value: u32, name: &str) -> Outcome<T> {
    table
        .get(value as usize)
        .copied()
        .ok_or_else(|| bad_argument(format!("{name} cannot be {value}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    struct counter(Handle<u32>);
    opaque!(counter, u32, "counter");

    #[repr(C)]
    #[derive(Clone, Copy)]
    struct Grown([usize; 3]);
    unsafe impl Growing for Grown {
        const FIRST_SIZE: usize = 2 * size_of::<usize>();
    }

    #[test]
    fn a_handle_that_panicked_refuses_further_use() {
        let (mut handle, mut error): (*mut counter, _) =
            (std::ptr::null_mut(), rk_error { message: [0; 1024] });
        unsafe {
            assert!(create(&raw mut handle, || Ok(0)).is_ok());
            assert_eq!(
                change(handle, &raw mut error, |_| panic!("oops")),
                rk_status::RK_ERROR_INTERNAL
            );
            assert_eq!(CStr::from_ptr(error.message.as_ptr()), c"bug in relaykit: oops");
            assert_eq!(change(handle, &raw mut error, |_| Ok(())), rk_status::RK_ERROR_INTERNAL);
            free(handle);
        }
    }

    #[test]
    fn an_older_caller_s_struct_is_neither_read_nor_written_past_its_end() {
        let mut memory = [Grown::FIRST_SIZE, 5, 77];
        let pointer = (&raw mut memory).cast::<Grown>();
        unsafe {
            assert_eq!(read_struct(pointer, "").ok().unwrap().0[1..], [5, 0]);
            assert!(out_struct(pointer, "").ok().unwrap().put(Grown([0, 6, 7])).is_ok());
        }
        assert_eq!(memory, [Grown::FIRST_SIZE, 6, 77]);
    }
}
