//! `learn` with checkpoints: in files, as the command keeps them, and in results, which need no shared disk.

use std::time::Duration;

use branchlearn::{Input, Request, Status};
use serde_json::Value;

use crate::args::LongProof;
use crate::failure::Fault;
use crate::reply::Reply;
use crate::settings::Settings;
use crate::watch::Watch;

fn parsed<T: std::str::FromStr<Err: std::fmt::Display>>(keyword: &str, text: &str) -> Result<T, Fault> {
    text.parse().map_err(|error| Fault::usage(format!("{keyword}: {error}")))
}

pub fn learn(request: Request, input: &Input, settings: &Settings, watch: &Watch) -> Result<Value, Fault> {
    let shard = settings.text("shard")?.map(|shard| parsed("shard", &shard)).transpose()?;
    let files =
        LongProof { checkpoint: settings.get("checkpoint")?, shard, join: settings.get("join")?.unwrap_or_default() };
    let (mut request, keeper) = files.apply(request).map_err(Fault::Command)?;
    for (text, number) in settings.get::<Vec<String>>("resume")?.iter().flatten().zip(1..) {
        request = request.resume(format!("the joined result {number}"), parsed("join", text)?);
    }
    if settings.get("has_checkpoints")? == Some(true) {
        request = request.checkpoints(true);
    }
    let (listener, file) = (watch.clone(), keeper.clone());
    let request = request.on_status(move |status| {
        listener.hear(status);
        if let Status::Checkpoint(checkpoint) = status {
            file.keep(checkpoint);
        }
    });
    let report = request.learn(input);
    let (kept, mut reply) = (keeper.write(Duration::ZERO), report?.reply());
    kept.map_err(Fault::Command)?;
    reply["checkpoint"] = watch.heard().checkpoint.as_ref().map(ToString::to_string).into();
    Ok(reply)
}
