//! An audit as one page. It has no script and loads nothing, and all that comes from a user goes through [`Text`].

use std::fmt::{self, Display, Formatter};

use super::text::counted;
use super::{AuditReport, AuditedMutant, AuditedSpec, MutantOutcome};
use crate::report::SpecStatus;

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">"#;

/// Escapes what it shows.
struct Text<T>(T);

impl<T: Display> Display for Text<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&html_escape::encode_quoted_attribute(&self.0.to_string()))
    }
}

struct Page<'a>(&'a AuditReport);

impl AuditReport {
    /// A page that needs no other file: the suggestions, the specifications, and the source with its survivors.
    pub fn to_html(&self) -> String {
        Page(self).to_string()
    }
}

impl Display for Page<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let report = self.0;
        let name = Text(report.model.as_ref().map_or("a model", |model| model.name()));
        writeln!(f, "{HEAD}\n<title>Audit of {name}</title>\n<style>\n{}</style>", include_str!("page.css"))?;
        writeln!(f, "<h1>Audit of {name}</h1>\n<p class=lead>{}</p>", Text(report.headline()))?;
        let (caught, covered) = (report.counts.caught, report.caught_with_suggestions());
        f.write_str("<div class=bar aria-hidden=true>")?;
        for (class, count) in [("good", caught), ("warn", covered - caught), ("bad", report.counted() - covered)] {
            write!(f, "<span class={class} style=\"flex: {count}\"></span>")?;
        }
        f.write_str("</div>\n<ul>\n")?;
        for spec in report.faulty_specs() {
            let fault = if spec.status == SpecStatus::Fails { "fails" } else { "is vacuous" };
            writeln!(f, "<li class=bad>The specification on <a href=\"#L{0}\">line {0}</a> {fault}.</li>", spec.line)?;
        }
        report.remarks(usize::MAX).iter().try_for_each(|remark| writeln!(f, "<li>{}</li>", Text(remark)))?;
        report.warnings.iter().try_for_each(|own| writeln!(f, "<li class=warn>{}</li>", Text(format!("{own:#}"))))?;
        f.write_str("</ul>\n")?;
        self.suggestions(f)?;
        self.specifications(f)?;
        self.own_mutants(f)?;
        self.source(f)?;
        f.write_str("</html>\n")
    }
}

impl Page<'_> {
    fn suggestions(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let report = self.0;
        if report.suggestions.is_empty() {
            return Ok(());
        }
        let lines: Vec<&str> = report.suggestions.iter().map(|own| own.written.line().trim()).collect();
        writeln!(f, "<h2>{}</h2>\n<pre>{}</pre>\n<table>", Text(report.advice()), Text(lines.join("\n")))?;
        f.write_str("<tr><th><th>Suggestion<th class=number>Catches<th class=number>New<th class=number>Score\n")?;
        let mut caught = report.counts.caught;
        for (number, suggestion) in (1..).zip(&report.suggestions) {
            caught += suggestion.newly_rejects;
            write!(f, "<tr><td class=number>{number}<td>{}", Text(&suggestion.english))?;
            let (all, new, score) = (suggestion.rejects, suggestion.newly_rejects, report.percent(caught));
            writeln!(f, "<td class=number>{all}<td class=number>{new}<td class=number>{score}%")?;
        }
        f.write_str("</table>\n")
    }

    fn specifications(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.0.specs.is_empty() {
            return Ok(());
        }
        f.write_str("<h2>Specifications</h2>\n<table>\n<tr><th class=number>Line<th>Verdict<th>Specification")?;
        f.write_str("<th class=number>Catches<th class=number>Alone\n")?;
        for AuditedSpec { checked, catches, catches_alone, .. } in &self.0.specs {
            let (class, verdict) = match checked.status {
                SpecStatus::Holds if checked.vacuous == Some(true) => ("bad", "vacuous"),
                SpecStatus::Holds => ("good", "holds"),
                SpecStatus::Fails => ("bad", "fails"),
                SpecStatus::Skipped => ("faint", "skipped"),
                SpecStatus::Stopped => ("faint", "stopped"),
            };
            write!(f, "<tr><td class=number><a href=\"#L{0}\">{0}</a>", checked.line)?;
            write!(f, "<td class=\"verdict {class}\">{verdict}<td><code>{}</code>", Text(&checked.text))?;
            checked.vacuous_parts.iter().try_for_each(|part| write!(f, "<div class=bad>{}</div>", Text(part)))?;
            writeln!(f, "<td class=number>{catches}<td class=number>{catches_alone}")?;
        }
        f.write_str("</table>\n")
    }

    fn own_mutants(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let item = |own: &AuditedMutant| {
            Some(format!("<li><code>{}</code>: {}</li>\n", Text(own.file.as_ref()?), Text(self.0.fate(own))))
        };
        let items: String = self.0.mutants.iter().filter_map(item).collect();
        if items.is_empty() { Ok(()) } else { writeln!(f, "<h2>Your faulty versions</h2>\n<ul>\n{items}</ul>") }
    }

    fn source(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Some(model) = &self.0.model else { return Ok(()) };
        f.write_str(
            "<h2>Source</h2>\n<p>A line is <span class=good>green</span> if its mutants are caught, \
             <span class=warn>yellow</span> if the suggestions catch all its survivors, and \
             <span class=bad>red</span> if one is left. Click a line for its survivors.</p>\n<div class=source>\n",
        )?;
        let generated: Vec<&AuditedMutant> = self.0.mutants.iter().filter(|own| own.file.is_none()).collect();
        let mut groups = generated.chunk_by(|a, b| a.line == b.line).peekable();
        for (number, text) in (1..).zip(model.text().lines()) {
            let mutants = groups.next_if(|group| group[0].line == number).unwrap_or_default();
            let having = |outcome| mutants.iter().filter(move |mutant| mutant.outcome == outcome);
            let (row, survivors) = (
                format!("<a href=\"#L{number}\">{number}</a><code>{}</code>", Text(text)),
                having(MutantOutcome::Survived).count(),
            );
            if survivors == 0 {
                let class = if having(MutantOutcome::Caught).next().is_some() { "row tested" } else { "row" };
                writeln!(f, "<div class=\"{class}\" id=L{number}>{row}</div>")?;
                continue;
            }
            let (left, covered): (Vec<&AuditedMutant>, Vec<_>) =
                having(MutantOutcome::Survived).copied().partition(|own| own.caught_by_suggestions.is_empty());
            let class = if left.is_empty() { "covered" } else { "missed" };
            let rest = (!left.is_empty() && !covered.is_empty()).then(|| format!(", {} left", left.len()));
            write!(f, "<details id=L{number}><summary class=\"row {class}\">{row}")?;
            writeln!(f, "<span>{}{}</span></summary>", counted(survivors, "survivor"), rest.unwrap_or_default())?;
            left.iter().chain(&covered).try_for_each(|mutant| self.survivor(f, mutant))?;
            f.write_str("</details>\n")?;
        }
        f.write_str("</div>\n")
    }

    fn survivor(&self, f: &mut Formatter<'_>, mutant: &AuditedMutant) -> fmt::Result {
        let [start, removed, added, end] = mutant.parts.each_ref().map(Text);
        let class = if mutant.caught_by_suggestions.is_empty() { "bad" } else { "warn" };
        write!(f, "<div class=mutant>- {start}<del>{removed}</del>{end}<br>+ {start}<ins>{added}</ins>{end}")?;
        writeln!(f, "<br><span class={class}>{}</span></div>", Text(self.0.fate(mutant)))
    }
}
