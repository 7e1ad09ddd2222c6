//! The header as a C compiler sees it, against the library and against its releases.

#![cfg(test)]

#[allow(non_camel_case_types, dead_code)]
mod c {
    include!(concat!(env!("OUT_DIR"), "/bindings.rs"));
}

use std::collections::BTreeSet;
use std::mem::offset_of;

const FACTS: &str = include_str!(concat!(env!("OUT_DIR"), "/facts.txt"));
const RELEASED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/released.txt");

#[test]
fn the_committed_header_is_current() {
    let generated = include_str!(concat!(env!("OUT_DIR"), "/relaykit.h"));
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../include/relaykit.h");
    if std::env::var_os("RELAYKIT_REFRESH").is_some() {
        std::fs::write(path, generated).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == generated, "run `make header`");
}

#[test]
fn every_struct_and_constant_is_as_rust_has_it() {
    use relaykit::ffi::rk_status::*;
    use relaykit::ffi::{self as rust, *};

    fn size_of_field<S, F>(_: fn(&S) -> &F) -> usize {
        size_of::<F>()
    }
    let mut structs = 0;
    macro_rules! same_layout {
        ($name:ident: $($field:ident),*) => {
            let layout = (size_of::<rust::$name>(), align_of::<rust::$name>());
            assert_eq!((size_of::<c::$name>(), align_of::<c::$name>()), layout, stringify!($name));
            $(assert_eq!(
                (offset_of!(c::$name, $field), size_of_field(|value: &c::$name| &value.$field)),
                (offset_of!(rust::$name, $field), size_of_field(|value: &rust::$name| &value.$field)),
                concat!(stringify!($name), ".", stringify!($field))
            );)*
            structs += 1;
        };
    }
    macro_rules! same_value {
        ($name:ident) => {
            assert_eq!(i64::from(c::$name), $name as i64, stringify!($name));
        };
    }
    include!(concat!(env!("OUT_DIR"), "/checks.rs"));
    assert!(structs > 10);
}

#[test]
fn a_call_through_the_bindings_selects_relays() {
    let links: [&[u32]; 2] = [&[4], &[4, 5]];
    let neighbours = [0, 1].map(|index| c::rk_mpr_neighbour {
        size: size_of::<c::rk_mpr_neighbour>(),
        address: 2 + index as u32,
        willingness: c::RK_WILL_DEFAULT,
        links: links[index].as_ptr(),
        link_count: links[index].len(),
    });
    let (mut relays, mut count) = ([0; 2], 0);
    let status = unsafe {
        c::rk_select_mpr(
            1,
            neighbours.as_ptr(),
            2,
            1,
            relays.as_mut_ptr(),
            2,
            &raw mut count,
            std::ptr::null_mut(),
        )
    };
    assert_eq!((status, &relays[..count]), (c::RK_OK, &[3][..]));
    assert_eq!(unsafe { c::rk_abi_version() }, c::RK_ABI_VERSION);
}

/// `make header` adds what is new to the list. It never takes a line away.
#[test]
fn nothing_that_was_released_has_changed() {
    let listed = std::fs::read_to_string(RELEASED).unwrap();
    let (released, present): (BTreeSet<_>, BTreeSet<_>) =
        (listed.lines().collect(), FACTS.lines().collect());
    let gone = Vec::from_iter(released.difference(&present));
    assert!(gone.is_empty(), "gone or changed: {gone:?}");
    if std::env::var_os("RELAYKIT_REFRESH").is_some() {
        std::fs::write(RELEASED, FACTS).unwrap();
    } else {
        let new = Vec::from_iter(present.difference(&released));
        assert!(new.is_empty(), "`make header` lists these: {new:?}");
    }
}

/// The library tells an older caller by its struct's size, and would read its padding as the field.
#[test]
#[allow(unused_imports, dead_code)]
fn no_new_field_lies_in_the_padding_of_a_released_struct() {
    let grown: &[(&str, usize, usize)] = &include!(concat!(env!("OUT_DIR"), "/growth.rs"));
    for (field, released_size, offset) in grown {
        assert!(offset >= released_size, "{field} is at {offset}, within {released_size} bytes");
    }
}
