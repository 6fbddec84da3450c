//! An audit on one screen, with what to do at the top. Its sentences serve the page too.

use std::fmt::{self, Display, Formatter};

use super::{AuditReport, AuditedMutant, MutantCounts, MutantOutcome};
use crate::base::shortened;
use crate::model::Language;
use crate::report::{CheckedSpec, SpecStatus};

/// What a screen has room for: faulty specifications, survivors, the items of a list, and characters.
const SHOWN_SPECS: usize = 4;
const SHOWN_SURVIVORS: usize = 4;
const SHOWN_ITEMS: usize = 8;
const WIDTH: usize = 110;

pub(super) fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

fn listed(items: &[String], most: usize) -> String {
    let more = (items.len() > most).then(|| format!(" and {} more", items.len() - most));
    items[..items.len().min(most)].join(", ") + &more.unwrap_or_default()
}

impl AuditReport {
    pub(super) fn headline(&self) -> String {
        let (caught, total) = (self.counts.caught, self.counted());
        let so_far = if self.ending.is_some() { " so far" } else { "" };
        match total {
            _ if self.pathless => {
                "The model has no fair path, so no formula can fail in it. Fix that first.".to_owned()
            }
            0 => format!("There is no score{so_far}, as no mutant is caught and none survives."),
            _ if self.specs.is_empty() => {
                format!("There is no specification to catch its {}.", counted(total, "mutant"))
            }
            _ => format!(
                "The specifications catch {}% of the mutants{so_far} ({caught} of {total}).",
                self.percent(caught)
            ),
        }
    }

    /// For a report with suggestions.
    pub(super) fn advice(&self) -> String {
        let is_smv = self.model.as_ref().is_some_and(|model| model.language() == Language::Smv);
        let what = if let count @ 2.. = self.suggestions.len() { format!("these {count}") } else { "this".to_owned() };
        let [now, then] = [self.counts.caught, self.caught_with_suggestions()].map(|count| self.percent(count));
        format!("Add {what} to {}, and {now}% becomes {then}%", if is_smv { "MODULE main" } else { "Formulae" })
    }

    /// What is left to say, in sentences. Each list in them has at most so many items.
    pub(super) fn remarks(&self, most: usize) -> Vec<String> {
        let lines = |is_listed: fn(&super::AuditedSpec) -> bool| {
            let mut lines: Vec<usize> =
                self.specs.iter().filter(|own| is_listed(own)).map(|own| own.checked.line).collect();
            lines.sort_unstable();
            lines.dedup();
            let lines: Vec<String> = lines.iter().map(usize::to_string).collect();
            (!lines.is_empty())
                .then(|| format!("line{} {}", if lines.len() > 1 { "s" } else { "" }, listed(&lines, most)))
        };
        let has_several = self.specs.iter().filter(|spec| spec.checked.status == SpecStatus::Holds).count() > 1;
        let MutantCounts { caught, survived, equivalent, invalid, stopped, not_drawn } = self.counts;
        let counts = [(caught, "caught"), (survived, "survived"), (equivalent, "equivalent"), (invalid, "invalid")];
        let counts = counts.into_iter().chain([(stopped, "stopped")]).filter(|count| count.0 > 0);
        let counts: Vec<String> = counts.map(|(count, word)| format!("{count} {word}")).collect();
        let drawn = (not_drawn > 0).then(|| format!(", drawn from {}", self.mutants.len() + not_drawn));
        let remarks = [
            lines(|spec| spec.redundant)
                .filter(|_| has_several)
                .map(|lines| format!("Specifications that each catch nothing that the others miss: {lines}.")),
            lines(|spec| spec.checked.status == SpecStatus::Skipped)
                .map(|lines| format!("Specifications that cannot be checked, and were skipped: {lines}.")),
            (!self.unconstrained.is_empty() && !self.specs.is_empty())
                .then(|| format!("Variables that no specification constrains: {}.", listed(&self.unconstrained, most))),
            (!counts.is_empty()).then(|| {
                format!(
                    "{}{}: {}.",
                    counted(self.mutants.len(), "mutant"),
                    drawn.unwrap_or_default(),
                    counts.join(", ")
                )
            }),
            self.ending.as_ref().map(ToString::to_string),
        ];
        remarks.into_iter().flatten().collect()
    }

    /// So many things, or all if the report is explained.
    fn room(&self, most: usize) -> usize {
        if self.is_explained { usize::MAX } else { most }
    }

    fn write_fault(&self, f: &mut Formatter<'_>, spec: &CheckedSpec) -> fmt::Result {
        let fault = if spec.status == SpecStatus::Fails { "FAILS" } else { "is vacuous" };
        writeln!(f, "  line {} {fault}: {}", spec.line, shortened(&spec.text, self.room(WIDTH)))?;
        spec.vacuous_parts.iter().take(self.room(1)).try_for_each(|part| writeln!(f, "    {part}"))?;
        let account = spec.account.as_ref().filter(|_| spec.status == SpecStatus::Fails);
        account.map(ToString::to_string).iter().flat_map(|text| text.lines()).try_for_each(|line| indented(f, line))
    }

    fn write_suggestions(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "\n{}:", self.advice())?;
        let (syntax, mut caught) = (self.frame.syntax, self.counts.caught);
        for suggestion in &self.suggestions {
            caught += suggestion.newly_rejects;
            let gain = format!("-- {} more, {}%", suggestion.newly_rejects, self.percent(caught));
            writeln!(f, "  {}  {gain}", suggestion.written.line().trim())?;
            let notes = [&suggestion.english].into_iter().chain(&suggestion.written.notes);
            notes.take(self.room(0)).try_for_each(|note| indented(f, &syntax.comment(note)))?;
        }
        Ok(())
    }

    /// Those that no suggestion catches. The first on each line come before any second.
    fn write_survivors(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let is_listed = |mutant: &&AuditedMutant| self.is_explained || mutant.caught_by_suggestions.is_empty();
        let generated: Vec<&AuditedMutant> =
            self.survivors().filter(|own| own.file.is_none()).filter(is_listed).collect();
        let mut shown: Vec<usize> = (0..generated.len()).collect();
        shown.sort_by_key(|&place| place > 0 && generated[place - 1].line == generated[place].line);
        shown.truncate(self.room(SHOWN_SURVIVORS));
        shown.sort_unstable();
        if !shown.is_empty() {
            let which = if self.is_explained || self.suggestions.is_empty() { "" } else { " even then" };
            let part = (shown.len() < generated.len()).then(|| format!(" ({} of {})", shown.len(), generated.len()));
            writeln!(f, "\nMutants that survive{which}{}:", part.unwrap_or_default())?;
        }
        for AuditedMutant { line, before, after, .. } in shown.into_iter().map(|place| generated[place]) {
            writeln!(f, "{line:>6} - {before}\n{}", format!("{:>6} + {after}", "").trim_end())?;
        }
        Ok(())
    }

    fn write_own_mutants(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut own: Vec<&AuditedMutant> = self.mutants.iter().filter(|mutant| mutant.file.is_some()).collect();
        own.sort_by_key(|mutant| mutant.outcome == MutantOutcome::Caught);
        if !own.is_empty() {
            writeln!(f, "\nYour faulty versions:")?;
        }
        for mutant in own.iter().take(self.room(SHOWN_ITEMS)) {
            writeln!(f, "  {}: {}", mutant.file.as_deref().unwrap_or_default(), self.fate(mutant))?;
        }
        write_rest(f, own.len().saturating_sub(self.room(SHOWN_ITEMS)))
    }

    pub(super) fn fate(&self, mutant: &AuditedMutant) -> String {
        let reason = mutant.reason.as_ref().map(|reason| format!(" ({reason})")).unwrap_or_default();
        match (mutant.outcome, mutant.caught_by.first(), mutant.caught_by_suggestions.first()) {
            (_, Some(&index), _) => format!("caught by line {}", self.specs[index].checked.line),
            (_, _, Some(place)) => format!("survives, and suggestion {} catches it", place + 1),
            (MutantOutcome::Survived, ..) => "survives".to_owned(),
            (MutantOutcome::Equivalent, ..) => "equivalent".to_owned(),
            (MutantOutcome::Invalid, ..) => format!("invalid{reason}"),
            _ => format!("stopped{reason}"),
        }
    }
}

fn indented(f: &mut Formatter<'_>, line: &str) -> fmt::Result {
    writeln!(f, "{}", format!("    {line}").trim_end())
}

fn write_rest(f: &mut Formatter<'_>, count: usize) -> fmt::Result {
    if count > 0 { writeln!(f, "  and {count} more") } else { Ok(()) }
}

impl Display for AuditReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.headline())?;
        let faulty: Vec<&CheckedSpec> = self.faulty_specs().filter(|_| !self.pathless).collect();
        if !faulty.is_empty() {
            writeln!(f, "\nFix {}:", if faulty.len() > 1 { "these" } else { "this" })?;
        }
        faulty.iter().take(self.room(SHOWN_SPECS)).try_for_each(|spec| self.write_fault(f, spec))?;
        write_rest(f, faulty.len().saturating_sub(self.room(SHOWN_SPECS)))?;
        if !self.suggestions.is_empty() {
            self.write_suggestions(f)?;
        }
        self.write_own_mutants(f)?;
        self.write_survivors(f)?;
        let remarks = self.remarks(self.room(SHOWN_ITEMS));
        if remarks.is_empty() { Ok(()) } else { writeln!(f, "\n{}", remarks.join("\n")) }
    }
}
