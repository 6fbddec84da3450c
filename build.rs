//! Links the user's own IPASIR solver, if there is one. `vendor/README.md` says how to supply it.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

/// Ours, and the one that `ipasir-sys` documents.
const VARIABLES: [&str; 2] = ["BRANCHLEARN_IPASIR_LIB", "IPASIR"];

const FUNCTIONS: [&str; 8] = ["signature", "init", "release", "add", "assume", "solve", "val", "set_terminate"];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-changed=vendor");
    VARIABLES.iter().for_each(|name| println!("cargo::rerun-if-env-changed={name}"));
    if let Err(message) = link() {
        println!("cargo::error={message} (see vendor/README.md)");
    }
    prefer_static_cxx_runtime();
    note_instruction_sets();
}

/// Lets the tests of an instruction set show as ignored where this processor lacks it. The program itself asks at run time.
fn note_instruction_sets() {
    println!("cargo::rustc-check-cfg=cfg(host_has_avx2, host_has_avx512)");
    #[cfg(target_arch = "x86_64")]
    for (name, is_there) in
        [("avx2", is_x86_feature_detected!("avx2")), ("avx512", is_x86_feature_detected!("avx512f"))]
    {
        if is_there && env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|target| target == "x86_64") {
            println!("cargo::rustc-cfg=host_has_{name}");
        }
    }
}

/// Loading the shared C++ runtime takes longer than learning from a small sample does. So where the
/// compiler has a static one, the binary gets that. Users of the library are not affected.
fn prefer_static_cxx_runtime() -> Option<()> {
    env::var_os("CARGO_FEATURE_CLI")?;
    env::var("TARGET")
        .ok()
        .filter(|target| target.ends_with("linux-gnu") && env::var("HOST").as_ref() == Ok(target))?;
    let found =
        Command::new(env::var_os("CXX").unwrap_or("c++".into())).arg("-print-file-name=libstdc++.a").output().ok()?;
    // The linker takes the first folder that has the library in either form.
    let folder = PathBuf::from(env::var_os("OUT_DIR")?).join("cxx");
    fs::create_dir_all(&folder).ok()?;
    fs::copy(String::from_utf8(found.stdout).ok()?.trim(), folder.join("libstdc++.a")).ok()?;
    println!("cargo::rustc-link-arg-bins=-L{}", folder.display());
    Some(())
}

fn link() -> Result<(), String> {
    let enabled = env::var_os("CARGO_FEATURE_IPASIR").is_some();
    let Some(library) = supplied_library(enabled)? else {
        if enabled {
            println!(
                "cargo::warning=no solver library in vendor/ or {}: using the CaDiCaL that ipasir-sys brings",
                VARIABLES[0]
            );
        }
        return Ok(());
    };
    let shown = library.display();
    if !enabled {
        return Err(format!(
            "the solver library {shown} would be ignored: build with `--features ipasir`, or take it away"
        ));
    }
    println!("cargo::rerun-if-changed={shown}");
    let archive = fs::read(&library).map_err(|error| format!("cannot read the solver library {shown}: {error}"))?;
    let index = symbol_index(&archive).ok_or(format!("{shown} is not a static library with a symbol index"))?;
    // A function that is missing would be taken from the solver of `ipasir-sys` without a word.
    for function in FUNCTIONS {
        let symbol = format!("ipasir_{function}\0");
        if !index.windows(symbol.len()).any(|window| window == symbol.as_bytes()) {
            return Err(format!("{shown} does not define ipasir_{function}, so it is not an IPASIR solver"));
        }
    }

    // Under a name of its own, nothing else on the search path can be mistaken for it. It comes
    // before the library of `ipasir-sys` on the linker's command line, and so takes precedence.
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo did not set OUT_DIR")?);
    let msvc = env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|name| name == "msvc");
    let copy = out.join(if msvc { "branchlearn_solver.lib" } else { "libbranchlearn_solver.a" });
    fs::write(&copy, archive).map_err(|error| format!("cannot write {}: {error}", copy.display()))?;
    println!("cargo::rustc-link-search=native={}", out.display());
    println!("cargo::rustc-link-lib=static=branchlearn_solver");
    Ok(())
}

fn supplied_library(enabled: bool) -> Result<Option<PathBuf>, String> {
    // `IPASIR` may be set for other projects, so it counts only where the feature is on.
    let variables = &VARIABLES[..if enabled { 2 } else { 1 }];
    if let Some(path) = variables.iter().filter_map(env::var_os).find(|path| !path.is_empty()) {
        return Ok(Some(path.into()));
    }
    let files = fs::read_dir("vendor").into_iter().flatten().flatten().map(|entry| entry.path());
    let mut libraries: Vec<PathBuf> = files
        .filter(|path| {
            path.extension().is_some_and(|kind| ["a", "lib", "so", "dylib", "dll"].iter().any(|known| kind == *known))
        })
        .collect();
    match libraries.len() {
        0 | 1 => Ok(libraries.pop()),
        _ => Err(format!("vendor/ has several libraries, {libraries:?}: keep one, or name it in {}", VARIABLES[0])),
    }
}

/// The first member of an `ar` archive, which lists the symbols that the others define.
fn symbol_index(archive: &[u8]) -> Option<&[u8]> {
    let (header, members) = archive.strip_prefix(b"!<arch>\n")?.split_at_checked(60)?;
    members.get(..std::str::from_utf8(&header[48..58]).ok()?.trim().parse().ok()?)
}
