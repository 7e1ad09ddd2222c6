//! The committed C header against the one that cbindgen makes from today's source.

#[test]
fn the_committed_header_is_current() {
    let generated = include_str!(concat!(env!("OUT_DIR"), "/relaykit.h"));
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/include/relaykit.h");
    if std::env::var_os("RELAYKIT_REFRESH").is_some() {
        std::fs::write(path, generated).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == generated, "run `make header`");
}
