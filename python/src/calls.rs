//! Each call of a `Request`, by its name.

use branchlearn::{Faults, Format, Input, Picture};
use serde_json::Value;

use crate::failure::Fault;
use crate::memory::resident;
use crate::proof::learn;
use crate::reply::{Reply, document};
use crate::settings::{Settings, format};
use crate::watch::Watch;

fn picture(settings: &Settings) -> Result<Picture, Fault> {
    let mut picture = Picture::default();
    (picture.formula, picture.structure) = (settings.text("formula")?, settings.text("structure")?);
    (picture.max_states, picture.is_svg) = (settings.get("max_states")?, settings.get("svg")? == Some(true));
    Ok(picture)
}

pub fn call(name: &str, inputs: &[Input], settings: &Settings, watch: &Watch) -> Result<Value, Fault> {
    let request = watch.request(settings, resident())?;
    let text = |keyword| settings.text(keyword).map(Option::unwrap_or_default);
    Ok(match (name, inputs) {
        ("learn", [input]) => learn(request, input, settings, watch)?,
        ("separable", [input]) => request.separable(input)?.reply(),
        ("check", [input]) => request.check(text("formula")?, input)?.reply(),
        ("check_specs", [input]) => request.check_specs(input)?.reply(),
        ("mine", [input]) => request.mine(input)?.reply(),
        ("diff", [old, new]) => request.diff(old, new)?.reply(),
        ("audit", [model, mutants @ ..]) => {
            let faults = mutants.iter().cloned().fold(Faults::new(), Faults::input);
            request.audit(model, &settings.set(faults, "max_mutants", Faults::max_mutants)?)?.reply()
        }
        ("inspect", [input]) => request.inspect(input)?.reply(),
        ("convert", [input]) => document(request.convert(input, format(&text("to")?)?)?),
        ("draw", [input]) => document(request.draw(input, &picture(settings)?)?),
        ("generate", []) => document(request.generate(&settings.generator()?, Format::Json)?),
        _ => return Err(Fault::usage(format!("there is no call `{name}` of {} inputs", inputs.len()))),
    })
}
