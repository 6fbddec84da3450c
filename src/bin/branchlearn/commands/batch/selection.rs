//! Which samples a run works on.
//!
//! Every shard must see the same list, whatever the others have written by then.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use branchlearn::Reader;

use super::args::Args;
use super::record::{Record, file_name, lossy_file_name};
use crate::args::read_text;
use crate::exit::Failure;

/// In a folder of samples, files with these extensions are results.
fn is_results(file: &Path) -> bool {
    file.extension().is_some_and(|kind| kind.eq_ignore_ascii_case("jsonl") || kind.eq_ignore_ascii_case("csv"))
}

/// This shard's samples, in order of name.
pub fn samples(args: &Args, reader: &Reader) -> Result<Vec<PathBuf>, Failure> {
    let list = args.list.as_deref().map(read_text).transpose()?.unwrap_or_default();
    let listed = list.lines().map(str::trim).filter(|line| !line.is_empty()).map(PathBuf::from);
    // Where the results go, if their name would let them pass for a sample.
    let off_limits = (args.output.as_deref().filter(|&output| !is_results(output) && output != Path::new("-")))
        .and_then(|output| std::path::absolute(output).ok()?.parent()?.canonicalize().ok());

    let mut files: Vec<PathBuf> = Vec::new();
    for path in args.paths.iter().cloned().chain(listed) {
        if off_limits.is_some() && path.canonicalize().ok() == off_limits {
            return Err(Failure::Usage(format!(
                "{}: results in a folder of samples must end in .jsonl or .csv",
                path.display()
            )));
        }
        match reader.files(&path) {
            Ok(found) => files.extend(found.into_iter().filter(|file| *file == path || !is_results(file))),
            // A folder that cannot be listed stays in the list, and gets an error for its result.
            Err(_) => files.push(path),
        }
    }
    files.sort();
    files.dedup();
    let is_ours = |number| args.shard.is_none_or(|shard| shard.has(number));
    Ok(files.into_iter().zip(1..).filter(|&(_, number)| is_ours(number)).map(|(file, _)| file).collect())
}

/// Drops the samples that have a result, be it under a relative or an absolute path.
pub fn drop_done(samples: &mut Vec<PathBuf>, results: &[Record]) {
    let here = std::env::current_dir().unwrap_or_default();
    let mut done: HashSet<PathBuf> = results.iter().map(|record| here.join(&record.file)).collect();
    samples.retain(|path| !done.contains(&here.join(file_name(path))));
    // A result under a lossy name is that of one file only.
    samples.retain(|path| path.to_str().is_some() || !done.remove(&here.join(lossy_file_name(path))));
}
