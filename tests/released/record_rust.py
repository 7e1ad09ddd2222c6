"""Prints Rust that compiles only while a release's public API is there.

usage: python3 record_rust.py CHECKOUT [EARLIER/api.rs]... > api.rs

What the earlier records have under the same feature is left out.

It reads rustdoc's JSON (format 57, from Rust 1.95), which is unstable. So it is run once for a
release, and the tests need only what it printed. It fails on whatever it cannot pin.
"""

import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = dict[str, Any]

# Each feature, after the one that it implies. `cli` adds nothing to the documented library.
FEATURES = {
    "base": None,
    "capture": "base",
    "trace": "base",
    "metrics": "trace",
    "sim": "metrics",
    "study": "sim",
}
# These are unstable, or hidden by the crate that owns them.
UNNAMEABLE_TRAITS = {"Freeze", "UnsafeUnpin", "StructuralPartialEq", "PublicFlags"}


def angled(parts: list[str]) -> str:
    return f"<{', '.join(parts)}>" if parts else ""


def tagged(value: Json | str) -> tuple[str, Any]:
    """The name and the content of a serialised enum."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


class Api:
    def __init__(self, document: Json) -> None:
        self.document = document
        self.exports = list(self.walk(self.item(document["root"]), "relaykit"))
        self.paths = {item["id"]: path for path, item in reversed(self.exports)}
        # What `Self` and its associated types stand for in the impl at hand.
        self.own: dict[str, str] = {}

    def item(self, key: int) -> Json:
        found: Json = self.document["index"][str(key)]
        return found

    def walk(self, module: Json, prefix: str) -> Iterator[tuple[str, Json]]:
        for item in map(self.item, module["inner"]["module"]["items"]):
            name = item["name"]
            if use := item["inner"].get("use"):
                name, item = use["name"], self.item(use["id"])
                if use["is_glob"]:
                    yield from self.walk(item, prefix)
                    continue
            yield f"{prefix}::{name}", item
            if "module" in item["inner"]:
                yield from self.walk(item, f"{prefix}::{name}")

    def name(self, key: int) -> str:
        """A public path. rustdoc gives the defining one, which may pass through private modules."""
        if key in self.paths:
            return self.paths[key]
        crate, *modules, last = self.document["paths"][str(key)]["path"]
        if crate in ("core", "alloc", "std"):
            return f"std::{modules[0]}::{last}"
        if crate == "relaykit":
            raise ValueError(f"{last} is in the API and has no public path")
        return "::".join([crate, *(it for it in modules if it == "iter"), last])

    def path(self, path: Json, more: list[str] | None = None) -> str:
        kind, args = tagged(path["args"] or "none")
        if kind == "parenthesized":
            output = f" -> {self.type(args['output'])}" if args["output"] else ""
            return f"{self.name(path['id'])}({', '.join(map(self.type, args['inputs']))}){output}"
        parts = []
        for kind, value in map(tagged, args["args"] if args else []):
            parts.append(value if kind == "lifetime" else self.type(value))
        for each in args["constraints"] if args else []:
            parts.append(f"{each['name']} = {self.type(each['binding']['equality']['type'])}")
        return self.name(path["id"]) + angled(parts + (more or []))

    def bounds(self, bounds: list[Json]) -> str:
        parts = []
        for kind, value in map(tagged, bounds):
            if kind == "trait_bound":
                parts.append("?" * (value["modifier"] == "maybe") + self.path(value["trait"]))
            elif kind == "use":
                parts.append(f"use<{', '.join(tagged(it)[1] for it in value)}>")
            else:
                parts.append(value)
        return " + ".join(parts)

    def type(self, written: Json) -> str:
        kind, it = tagged(written)
        match kind:
            case "resolved_path":
                return self.path(it)
            case "primitive" | "generic":
                return self.own.get(it, str(it))
            case "tuple":
                return f"({''.join(self.type(part) + ', ' for part in it).rstrip()})"
            case "slice":
                return f"[{self.type(it)}]"
            case "array":
                return f"[{self.type(it['type'])}; {it['len']}]"
            case "borrowed_ref":
                lifetime = f"{it['lifetime']} " if it["lifetime"] else ""
                inner = self.type(it["type"])
                inner = f"({inner})" if " + " in inner else inner
                return f"&{lifetime}{'mut ' * it['is_mutable']}{inner}"
            case "impl_trait":
                return f"impl {self.bounds(it)}"
            case "dyn_trait":
                parts = [self.path(each["trait"]) for each in it["traits"]]
                return "dyn " + " + ".join(filter(None, [*parts, it["lifetime"]]))
        raise ValueError(f"cannot write the type {written}")

    def generics(self, *groups: Json) -> tuple[list[str], str]:
        """The parameters, lifetimes first, and all their bounds as a where clause."""
        names, clauses = [], []
        for group in groups:
            for param in group["params"]:
                kind, it = tagged(param["kind"])
                if kind == "type" and it["is_synthetic"]:
                    continue
                names.append(param["name"])
                if (
                    bounds := self.bounds(it["bounds"])
                    if kind == "type"
                    else "+".join(it["outlives"])
                ):
                    clauses.append(f"{param['name']}: {bounds}")
            for predicate in group["where_predicates"]:
                it = predicate["bound_predicate"]
                clauses.append(f"{self.type(it['type'])}: {self.bounds(it['bounds'])}")
        names.sort(key=lambda name: not name.startswith("'"))
        return names, f" where {', '.join(clauses)}" if clauses else ""

    def function(self, path: str, function: Json, *outer: Json) -> str:
        """A function with the released signature that calls the present one."""
        names, where = self.generics(*outer, function["generics"])
        inputs, output = function["sig"]["inputs"], function["sig"]["output"]
        types = [self.type(written) for _, written in inputs]
        result = f" -> {self.type(output)}" if output else ""
        # Only a method's result borrows from `self` without saying so.
        if inputs and inputs[0][0] == "self" and re.match(r"&(?!')", types[0]):
            names, types[0] = ["'this", *names], "&'this " + types[0][1:]
            result = re.sub(r"&(?!')", "&'this ", result).replace("'_", "'this")
        elif "'_" in result and not re.search("[&']", "".join(types)):
            # The lifetime is that of the impl, which the caller chooses.
            names, result = ["'any", *names], result.replace("'_", "'any")
        parameters = ", ".join(f"a{index}: {it}" for index, it in enumerate(types))
        call = f"{path}({', '.join(f'a{index}' for index in range(len(types)))})"
        call = f"unsafe {{ {call} }}" if function["header"]["is_unsafe"] else call
        const = "const " * function["header"]["is_const"]
        return f"{const}fn pin{angled(names)}({parameters}){result}{where} {{ {call} }}"

    def impl(self, impl: Json) -> Iterator[str]:
        trait = impl["trait"]
        if impl["blanket_impl"] or impl["is_negative"]:
            return
        if trait and trait["path"].split("::")[-1] in UNNAMEABLE_TRAITS:
            return
        self.own = {"Self": (subject := self.type(impl["for"]))}
        members = [(it["name"], *tagged(it["inner"])) for it in map(self.item, impl["items"])]
        names, where = self.generics(impl["generics"])
        if trait:
            types = [
                f"{name} = {self.type(it['type'])}"
                for name, kind, it in members
                if kind == "assoc_type"
            ]
            bound = self.path(trait, types)
            yield f"fn pin{angled(names)}(it: {subject}) -> impl {bound}{where} {{ it }}"
            return
        for name, kind, it in members:
            if kind == "function":
                yield self.function(f"<{subject}>::{name}", it, impl["generics"])
            else:
                yield f"const fn pin{angled(names)}() -> {self.type(it['type'])} {{ <{subject}>::{name} }}"

    def shape(self, path: str, subject: str, names: list[str], item: Json) -> Iterator[str]:
        """The fields of a struct or a variant, and whether they are all that it has."""
        kind, it = tagged(tagged(item["inner"])[1]["kind"])
        keys = it if kind == "tuple" else it["fields"] if it else []
        fields = [self.item(key) for key in keys if key is not None]
        hidden = None in keys or (isinstance(it, dict) and it["has_stripped_fields"])
        opening = f"fn pin{angled(names)}(it: &{subject})"
        for field in fields:
            check = f"let _: Type<{self.type(field['inner']['struct_field'])}> = type_of(field);"
            yield f"{opening} {{ if let {path} {{ {field['name']}: field, .. }} = it {{ {check} }} }}"
        if hidden or "non_exhaustive" in item["attrs"]:
            pattern = " { .. }"
        elif kind == "tuple":
            pattern = f"({', '.join('_' for _ in fields)})"
        else:
            pattern = f" {{ {', '.join(each['name'] + ': _' for each in fields)} }}" if it else ""
        yield f"{opening} {{ if let {path}{pattern} = it {{}} }}"

    def data(self, path: str, item: Json) -> Iterator[str]:
        kind, it = tagged(item["inner"])
        names, _ = self.generics(it["generics"])
        subject = path + angled(names)
        self.own = {"Self": subject}
        if kind == "struct":
            yield from self.shape(path, subject, names, item)
            return
        variants = [self.item(key) for key in it["variants"]]
        for variant in variants:
            name = f"{path}::{variant['name']}"
            yield from self.shape(name, subject, names, variant)
            if number := variant["inner"]["variant"]["discriminant"]:
                yield f"assert!({name} as i128 == {number['value']});"
        if "non_exhaustive" not in item["attrs"]:
            arms = " | ".join(f"{path}::{variant['name']} {{ .. }}" for variant in variants)
            yield f"fn pin{angled(names)}(it: &{subject}) {{ match it {{ {arms} => {{}} }} }}"

    def trait(self, path: str, trait: Json) -> Iterator[str]:
        """A user's implementation, which has no more than the release asked of it."""
        self.own, methods = {}, []
        for item in map(self.item, trait["items"]):
            signature = item["inner"]["function"]["sig"]
            inputs = [
                f"{'self' if name == 'self' else '_'}: {self.type(it)}"
                for name, it in signature["inputs"]
            ]
            output = self.type(signature["output"] or {"tuple": []})
            methods.append(f"fn {item['name']}({', '.join(inputs)}) -> {output} {{ loop {{}} }}")
        # It is not Sync, or if it must be, it is not Send.
        is_sync = "Sync" in self.bounds(trait["bounds"])
        field = "std::sync::MutexGuard<'static, u8>" if is_sync else "std::cell::Cell<u8>"
        yield f"struct Own({field}); impl {path} for Own {{ {' '.join(methods)} }}"
        if trait["is_dyn_compatible"]:
            yield f"fn pin(_: &dyn {path}) {{}}"
        for impl in (self.item(key)["inner"]["impl"] for key in trait["implementations"]):
            yield from self.impl({**impl, "blanket_impl": None})

    def pins(self) -> Iterator[str]:
        for path, item in self.exports:
            kind, it = tagged(item["inner"])
            self.own = {}
            yield f"use {path} as _;"
            if kind in ("struct", "enum"):
                yield from self.data(path, item)
                for key in it["impls"]:
                    yield from self.impl(self.item(key)["inner"]["impl"])
            elif kind == "trait":
                yield from self.trait(path, it)
            elif kind == "function":
                yield self.function(path, it)
            elif kind == "constant":
                yield f"const PIN: {self.type(it['type'])} = {path};"
            elif kind != "module":
                raise ValueError(f"cannot pin {path}, which is a {kind}")


def document(checkout: Path, feature: str) -> Json:
    target = Path(os.environ.get("CARGO_TARGET_DIR", checkout / "target")).resolve()
    command = ["cargo", "rustdoc", "--locked", "--lib", "--no-default-features"]
    command += [f"--features={'' if feature == 'base' else feature}", f"--target-dir={target}"]
    command += ["--", "-Zunstable-options", "--output-format=json"]
    subprocess.run(command, cwd=checkout, env={**os.environ, "RUSTC_BOOTSTRAP": "1"}, check=True)
    found: Json = json.loads((target / "doc/relaykit.json").read_text())
    return found


def recorded(paths: list[str]) -> dict[str, set[str]]:
    """The lines of earlier records, by feature."""
    lines: dict[str, set[str]] = {feature: set() for feature in FEATURES}
    for path in paths:
        for feature, body in re.findall(r"(?ms)^mod (\w+) \{$(.*?)^\}$", Path(path).read_text()):
            lines[feature].update(body.splitlines())
    return lines


def main() -> None:
    print("// Written by record_rust.py. A line that does not compile is a break of this release.")
    seen = recorded(sys.argv[2:])
    for feature, implied in FEATURES.items():
        if implied:
            seen[feature] |= seen[implied]
            print(f'#[cfg(feature = "has-{feature}")]')
        print(f"mod {feature} {{\nuse crate::{{Type, type_of}};")
        for pin in Api(document(Path(sys.argv[1]), feature)).pins():
            line = pin if pin.startswith("use ") else f"const _: () = {{ {pin} }};"
            if line not in seen[feature]:
                seen[feature].add(line)
                print(line)
        print("}")


if __name__ == "__main__":
    main()
