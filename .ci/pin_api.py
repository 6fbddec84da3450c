#!/usr/bin/env python3
"""Adds a release's public API to tests/released/api.rs, as code that builds only while that API is kept.

Run it on the release's commit:

    RUSTC_BOOTSTRAP=1 cargo rustdoc --lib -- -Z unstable-options --output-format json
    .ci/pin_api.py target/doc/branchlearn.json

It reads the JSON of Rust 1.95. What it writes is stable Rust, and no line of it is ever removed.
"""

import json
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

Json = Any
PINS = Path(__file__).resolve().parent.parent / "tests/released/api.rs"
HEADER = "// Written by .ci/pin_api.py. Each line uses one item of a release, as that release had it."
# These cannot be named in stable Rust, or belong to a dependency.
UNPINNED_TRAITS = {"Freeze", "UnsafeUnpin", "StructuralPartialEq", "Serialize", "JsonSchema"}
PRELUDE = {"Option", "Result", "String", "Vec", "Box", "Into", "From", "IntoIterator", "Iterator", "AsRef"}
PRELUDE |= {"Fn", "Send", "Sync", "Unpin", "Clone", "Copy", "Default", "PartialEq", "Eq", "PartialOrd", "Ord"}


def angled(parts: Iterable[str]) -> str:
    text = ", ".join(parts)
    return f"<{text}>" if text else ""


class Api:
    """The items of one rustdoc file, written back as Rust."""

    def __init__(self, doc: Json) -> None:
        self.doc = doc
        self.exports: dict[int, str] = dict(self.walk(doc["root"], "bl"))
        self.owner = ""
        self.elided = "'_"

    def item(self, key: int) -> Json:
        return self.doc["index"][str(key)]

    def walk(self, module: int, prefix: str) -> Iterator[tuple[int, str]]:
        for item in map(self.item, self.item(module)["inner"]["module"]["items"]):
            export = item["inner"].get("use", item)
            if "module" in item["inner"]:
                yield from self.walk(item["id"], f"{prefix}::{item['name']}")
            else:
                yield export["id"], f"{prefix}::{export['name']}"

    def path(self, path: Json) -> str:
        name = self.exports.get(path["id"])
        if name is None:
            _, module, *_, last = self.doc["paths"][str(path["id"])]["path"]
            name = last if last in PRELUDE and module not in ("fmt", "io") else f"std::{module}::{last}"
        if call := (path["args"] or {}).get("parenthesized"):
            result = f" -> {self.type(call['output'])}" if call["output"] else ""
            return f"{name}({', '.join(map(self.type, call['inputs']))}){result}"
        listed = (path["args"] or {}).get("angle_bracketed", {"args": [], "constraints": []})
        parts = [self.type(arg["type"]) if "type" in arg else self.lifetime(arg["lifetime"]) for arg in listed["args"]]
        parts += [f"{c['name']} = {self.type(c['binding']['equality']['type'])}" for c in listed["constraints"]]
        return name + angled(parts)

    def lifetime(self, name: str | None) -> str:
        return self.elided if name in (None, "'_") else str(name)

    def bounds(self, bounds: Json) -> str:
        named = (bound for bound in bounds if "use" not in bound)
        return " + ".join(
            self.lifetime(bound["outlives"]) if "outlives" in bound else self.path(bound["trait_bound"]["trait"])
            for bound in named
        )

    def type(self, of: Json) -> str:
        ((kind, value),) = of.items()
        match kind:
            case "resolved_path":
                return self.path(value)
            case "primitive" | "generic":
                return self.owner if value == "Self" else str(value)
            case "borrowed_ref":
                lifetime = f"{self.lifetime(value['lifetime'])} ".replace("'_ ", "")
                return f"&{lifetime}{'mut ' * value['is_mutable']}{self.type(value['type'])}"
            case "tuple":
                return f"({', '.join(map(self.type, value))})"
            case "slice":
                return f"[{self.type(value)}]"
            case "array":
                return f"[{self.type(value['type'])}; {value['len']}]"
            case "impl_trait":
                return f"impl {self.bounds(value)}"
        raise SystemExit(f"a type of the kind {kind} is not supported")

    def function(self, name: str, function: Json, lifetimes: list[str]) -> str:
        """A function with the same signature, which calls this one."""
        inputs, output = function["sig"]["inputs"], function["sig"]["output"]
        borrows_self = bool(inputs) and inputs[0][0] == "self" and "borrowed_ref" in inputs[0][1]
        generics = ["'s"] * borrows_self + lifetimes
        for parameter in function["generics"]["params"]:
            kind = parameter["kind"].get("type")
            if not kind:
                generics.append(parameter["name"])
            elif not kind["is_synthetic"]:
                generics.append(f"{parameter['name']}: {self.bounds(kind['bounds'])}")
        types = [self.type(of) for _, of in inputs]
        if borrows_self:
            types[0], self.elided = "&'s " + types[0][1:], "'s"
        result = f" -> {self.type(output)}" if output else ""
        self.elided = "'_"
        names = [f"a{index}" for index in range(len(types))]
        parameters = ", ".join(f"{name}: {of}" for name, of in zip(names, types, strict=True))
        return f"fn f{angled(generics)}({parameters}){result} {{ {name}({', '.join(names)}) }}"

    def fields(self, name: str, item: Json, shape: Json) -> str:
        """Takes a struct or a variant apart. The pattern is closed if users could write it so."""
        tupled = shape.get("tuple") if isinstance(shape, dict) else None
        named = shape.get("plain", shape.get("struct")) if isinstance(shape, dict) else None
        keys = tupled if tupled is not None else named["fields"] if named else []
        is_open = "non_exhaustive" in item["attrs"] or None in keys or bool(named and named["has_stripped_fields"])
        fields = [self.item(key) for key in keys if key is not None]
        pattern = ", ".join([f"{field['name']}: f_{field['name']}" for field in fields] + [".."] * is_open)
        uses = "".join(f" let _: &{self.type(f['inner']['struct_field'])} = f_{f['name']};" for f in fields)
        return f"{name} {{ {pattern} }} => {{{uses} }}"

    def members(self, name: str, block: Json) -> Iterator[str]:
        """The trait that an `impl` block gives a type, or its methods and constants."""
        self.owner = self.type(block["for"])
        lifetimes = [parameter["name"] for parameter in block["generics"]["params"]]
        members = [self.item(key) for key in block["items"]]
        if trait := block["trait"]:
            self.owner = re.sub(r"'\w+", "'static", self.owner)
            if not block["is_negative"] and trait["path"].split("::")[-1] not in UNPINNED_TRAITS:
                types = ((m["name"], m["inner"]["assoc_type"]["type"]) for m in members if "assoc_type" in m["inner"])
                pinned = "".join(f" let _ = |x: T::{n}| -> {self.type(of)} {{ x }};" for n, of in types)
                bound = self.path(trait)
                if pinned:
                    yield f"type T = {self.owner}; fn f() {{{pinned.replace('T::', f'<T as {bound}>::')} }}"
                else:
                    yield f"fn f<T: {bound}>() {{}} let _ = f::<{self.owner}>;"
            return
        for member in members:
            yield from self.value(f"{name}::{member['name']}", member["inner"], lifetimes)

    def value(self, name: str, inner: Json, lifetimes: list[str]) -> Iterator[str]:
        if "function" in inner:
            yield self.function(name, inner["function"], lifetimes)
        elif constant := inner.get("constant", inner.get("assoc_const")):
            yield f"const C: {self.type(constant['type'])} = {name};"

    def pins(self) -> Iterator[str]:
        for key, name in self.exports.items():
            item = self.item(key)
            yield from self.value(name, item["inner"], [])
            if data := item["inner"].get("struct", item["inner"].get("enum")):
                lifetimes = angled(parameter["name"] for parameter in data["generics"]["params"])
                variants = [self.item(key) for key in data.get("variants", [])]
                arms = [self.fields(f"{name}::{v['name']}", v, v["inner"]["variant"]["kind"]) for v in variants]
                if "kind" in data:
                    arms.append(self.fields(name, item, data["kind"]))
                elif "non_exhaustive" in item["attrs"]:
                    arms.append("_ => {}")
                yield f"fn f{lifetimes}(x: &{name}{lifetimes}) {{ match x {{ {' '.join(arms)} }} }}"
                for block in (self.item(key)["inner"]["impl"] for key in data["impls"]):
                    if not block["blanket_impl"]:
                        yield from self.members(name, block)


def main() -> None:
    api = Api(json.loads(Path(sys.argv[1]).read_text()))
    known = PINS.read_text().splitlines() if PINS.exists() else [HEADER]
    lines = dict.fromkeys(known + [f"const _: () = {{ {pin} }};" for pin in api.pins()])
    PINS.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
