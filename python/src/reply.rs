//! Reports as the package gets them: their JSON, with a `text` in each part that prints by itself.

use std::fmt::Display;

use branchlearn::report::{
    Account, AuditReport, CheckReport, DiffReport, Document, Evidence, InspectReport, LearnReport, MineReport,
    SeparableReport, SpecsReport, Statement, Written,
};
use serde::Serialize;
use serde_json::{Value, json};

pub trait Reply: Serialize + Display {
    /// Adds what the JSON of the command line lacks.
    fn annotate(&self, _json: &mut Value) {}

    fn reply(&self) -> Value {
        let mut json = json!(self);
        json["text"] = self.to_string().into();
        self.annotate(&mut json);
        json
    }
}

pub fn document<T: Serialize>(Document { content, warnings, .. }: Document<T>) -> Value {
    json!({"text": content, "warnings": warnings})
}

/// The entries of a list, each with its JSON.
fn entries<'a, T>(list: &'a [T], json: &'a mut Value, key: &str) -> impl Iterator<Item = (&'a T, &'a mut Value)> {
    list.iter().zip(json.get_mut(key).and_then(Value::as_array_mut).into_iter().flatten())
}

fn explanations(list: &[Evidence], json: &mut Value) {
    entries(list, json, "explanations").for_each(|(evidence, json)| json["text"] = evidence.to_string().into());
}

fn account(account: Option<&Account>, json: &mut Value) {
    account.into_iter().for_each(|account| explanations(&account.explanations, json));
}

/// For a formula that is written in its model's language.
fn native(written: &Written, json: &mut Value) {
    (json["text"], json["formula"]) = (written.text.clone().into(), written.formula.to_string().into());
}

impl Reply for InspectReport {}

impl Reply for SeparableReport {}

impl Reply for LearnReport {
    fn annotate(&self, json: &mut Value) {
        self.best.iter().for_each(|best| account(best.account.as_ref(), json));
        for (found, json) in entries(self.formulas.as_deref().unwrap_or_default(), json, "formulas") {
            account(found.account.as_ref(), json);
        }
    }
}

impl Reply for CheckReport {
    fn annotate(&self, json: &mut Value) {
        account(self.account.as_ref(), json);
    }
}

impl Reply for SpecsReport {
    fn annotate(&self, json: &mut Value) {
        entries(&self.specs, json, "specs").for_each(|(spec, json)| account(spec.account.as_ref(), json));
    }
}

impl Reply for MineReport {
    fn annotate(&self, json: &mut Value) {
        for (property, json) in entries(&self.properties, json, "properties") {
            property.mutant.iter().for_each(|mutant| explanations(&mutant.explanations, &mut json["mutant"]));
        }
    }
}

impl Reply for DiffReport {
    fn annotate(&self, json: &mut Value) {
        for (list, key) in [(&self.lost, "lost"), (&self.gained, "gained")] {
            for (guarantee, json) in entries(list, json, key) {
                json["counterexample"]["text"] = guarantee.counterexample.to_string().into();
                if !matches!(guarantee.statement, Statement::Formula(_)) {
                    json["text"] = json["formula"].take();
                }
            }
        }
        for (stuck, key) in [(&self.stuck_in_new, "stuck_in_new"), (&self.stuck_in_old, "stuck_in_old")] {
            stuck.iter().for_each(|stuck| json[key]["path"]["text"] = stuck.path.to_string().into());
        }
    }
}

impl Reply for AuditReport {
    fn annotate(&self, json: &mut Value) {
        json["html"] = self.to_html().into();
        entries(&self.specs, json, "specs").for_each(|(spec, json)| account(spec.checked.account.as_ref(), json));
        for (property, json) in entries(&self.suggestions, json, "suggestions") {
            native(&property.written, json);
            entries(&property.copies, json, "copies").for_each(|(copy, json)| native(&copy.written, json));
        }
    }
}
