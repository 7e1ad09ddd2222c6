//! Turns the committed header into bindings, a layout check for every struct, and a list of facts
//! about the ABI.

use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

use quote::ToTokens;
use syn::{FnArg, ForeignItem, Item};

const HEADER: &str = "../../include/relaykit.h";

fn text(tokens: &impl ToTokens) -> String {
    tokens.to_token_stream().to_string().replace(":: std :: os :: raw :: ", "").replace("* ", "*")
}

fn main() {
    println!("cargo::rerun-if-changed={HEADER}");
    let bindings = bindgen::builder()
        .header(HEADER)
        .clang_args(["-DRK_FEATURE_TRACE", "-DRK_FEATURE_METRICS"])
        .allowlist_item("(rk|RK)_.*")
        .prepend_enum_name(false)
        .generate_comments(false)
        .derive_default(true)
        .formatter(bindgen::Formatter::None)
        .generate()
        .expect("bindgen reads the header; it needs libclang")
        .to_string();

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
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap());
    fs::write(out.join("bindings.rs"), bindings).unwrap();
    fs::write(out.join("checks.rs"), format!("{{\n{checks}}}")).unwrap();
    fs::write(out.join("facts.txt"), facts).unwrap();
}
