//! Generates the C header, and turns it into bindings, a layout check for every struct, and a list
//! of facts about the ABI.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use quote::ToTokens;
use syn::{FnArg, ForeignItem, Item, ItemStruct};

const FFI: &str = "../../src/ffi";
const CONFIG: &str = "../../cbindgen.toml";
const RELEASED_HEADERS: [&str; 2] =
    ["../released/861f6fb/include/relaykit.h", "../released/fe3483c/include/relaykit.h"];

fn text(tokens: &impl ToTokens) -> String {
    tokens.to_token_stream().to_string().replace(":: std :: os :: raw :: ", "").replace("* ", "*")
}

fn write_header(path: &Path) {
    println!("cargo::rerun-if-changed={FFI}\ncargo::rerun-if-changed={CONFIG}");
    let config = cbindgen::Config::from_file(CONFIG).expect("cbindgen.toml is valid");
    // Given a source file and not the crate, cbindgen does not run cargo again.
    let builder = cbindgen::Builder::new().with_config(config).with_src(format!("{FFI}/mod.rs"));
    builder.generate().expect("cbindgen reads src/ffi").write_to_file(path);
}

fn bindings_of(header: &str) -> String {
    bindgen::builder()
        .header(header)
        .clang_args(["-DRK_FEATURE_TRACE", "-DRK_FEATURE_METRICS"])
        .allowlist_item("(rk|RK)_.*")
        .prepend_enum_name(false)
        .generate_comments(false)
        .derive_default(true)
        .formatter(bindgen::Formatter::None)
        .generate()
        .expect("bindgen reads the header; it needs libclang")
        .to_string()
}

fn structs(bindings: &str) -> impl Iterator<Item = ItemStruct> {
    let items = syn::parse_file(bindings).unwrap().items.into_iter();
    items.filter_map(|item| if let Item::Struct(item) = item { Some(item) } else { None })
}

/// An array that has, for each struct that has grown, its released size and its next field's offset.
/// A field named `unused` only fills the padding.
fn growth(bindings: &str) -> String {
    let (present, mut rows): (Vec<_>, _) = (structs(bindings).collect(), String::new());
    for header in RELEASED_HEADERS {
        println!("cargo::rerun-if-changed={header}");
        for old in structs(&bindings_of(header)) {
            let Some(new) = present.iter().find(|new| new.ident == old.ident) else { continue };
            let mut added = new.fields.iter().skip(old.fields.len());
            let Some(added) = added.find(|field| text(&field.ident) != "unused") else { continue };
            let (name, added, fields) =
                (&old.ident, text(&added.ident), old.fields.to_token_stream());
            let size = format!("{{ use c::*; #[repr(C)] struct Old {fields} size_of::<Old>() }}");
            writeln!(rows, "(\"{name}.{added}\", {size}, offset_of!(c::{name}, {added})),")
                .unwrap();
        }
    }
    format!("[{rows}]")
}

fn main() {
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap());
    let header = out.join("relaykit.h");
    write_header(&header);
    let bindings = bindings_of(header.to_str().unwrap());
    let (mut checks, mut facts) = (String::new(), String::new());
    for item in syn::parse_file(&bindings).unwrap().items {
        match item {
            Item::Const(constant) if constant.ident != "_" => {
                writeln!(checks, "same_value!({});", constant.ident).unwrap();
                if constant.ident != "RK_ABI_VERSION" {
                    writeln!(facts, "const {} = {}", constant.ident, text(&constant.expr)).unwrap();
                }
            }
            Item::Struct(item) => {
                let names: Vec<String> =
                    item.fields.iter().map(|field| text(&field.ident)).collect();
                if names[0].starts_with('_') {
                    continue;
                }
                writeln!(checks, "same_layout!({}: {});", item.ident, names.join(", ")).unwrap();
                for (index, field) in item.fields.iter().enumerate() {
                    writeln!(
                        facts,
                        "field {index} of {} is {}: {}",
                        item.ident,
                        names[index],
                        text(&field.ty)
                    )
                    .unwrap();
                }
                if names[0] != "size" {
                    writeln!(facts, "{} has {} fields", item.ident, names.len()).unwrap();
                }
            }
            Item::ForeignMod(block) => {
                for item in block.items {
                    let ForeignItem::Fn(function) = item else { continue };
                    let types = function.sig.inputs.iter().map(|input| match input {
                        FnArg::Typed(argument) => text(&argument.ty),
                        FnArg::Receiver(_) => unreachable!("C has no methods"),
                    });
                    let (name, types) = (&function.sig.ident, types.collect::<Vec<_>>().join(", "));
                    writeln!(
                        facts,
                        "{}",
                        format!("fn {name}({types}) {}", text(&function.sig.output)).trim_end()
                    )
                    .unwrap();
                }
            }
            _ => {}
        }
    }
    fs::write(out.join("growth.rs"), growth(&bindings)).unwrap();
    fs::write(out.join("bindings.rs"), bindings).unwrap();
    fs::write(out.join("checks.rs"), format!("{{\n{checks}}}")).unwrap();
    fs::write(out.join("facts.txt"), facts).unwrap();
}
