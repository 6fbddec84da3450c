//! LearnCTL's Kripke structures.

use hashbrown::HashSet;

use super::text::{cut, items, lines, trim};
use crate::lang::ReadError;
use crate::lang::Source;
use crate::model::{Draft, Sample, Side, Structure};

pub(super) fn is_header(line: &str) -> bool {
    cut(line, b':') == Some(("KS", ""))
}

pub(super) fn read(source: &Source) -> Result<Sample, ReadError> {
    let count = lines(&source.text).filter(|line| is_header(line)).count();
    let mut rest = lines(&source.text);
    let mut sample = Sample::default();
    while let Some(header) = rest.next() {
        if !is_header(header) {
            return Err(source.error(header, "expected `KS:`"));
        }
        let name = if count == 1 {
            source.name.clone()
        } else {
            source.structure_name(Side::Positive, sample.iter().len() + 1)
        };
        let structure = read_structure(source, name, header, &mut rest)?;
        sample.push(Side::Positive, structure).map_err(|error| source.error(header, error))?;
    }
    Ok(sample)
}

fn list(text: &str) -> impl Iterator<Item = &str> {
    items(text, b';').flat_map(|item| items(item, b','))
}

fn read_structure<'a>(
    source: &Source,
    name: String,
    header: &str,
    lines: impl Iterator<Item = &'a str>,
) -> Result<Structure, ReadError> {
    let mut draft = Draft::kripke(name);
    let mut declared: HashSet<&str> = HashSet::new();
    for line in lines {
        source.tick()?;
        let state = |draft: &Draft, name: &str| draft.state(name).map_err(|error| source.error(name, error));
        match cut(line, b':') {
            Some(("", "End")) => return draft.finish().map_err(|flaw| source.error(header, flaw.error)),
            Some(("Predicates", names)) => {
                list(names).filter(|name| declared.insert(name)).for_each(|name| draft.declare_proposition(name))
            }
            Some(("States", states)) => {
                for entry in states
                    .split_inclusive('}')
                    .map(|entry| trim(trim(entry).trim_start_matches([';', ','])))
                    .filter(|entry| !entry.is_empty())
                {
                    let parts = entry
                        .strip_suffix('}')
                        .and_then(|entry| cut(entry, b'{'))
                        .filter(|(name, _)| !name.is_empty() && !name.contains(';'));
                    let (name, label) =
                        parts.ok_or_else(|| source.error(entry, "expected `state{predicate; predicate}`"))?;
                    if let Some(unknown) = list(label).find(|name| !declared.contains(name)) {
                        return Err(source.error(unknown, format!("`{unknown}` is not among the predicates")));
                    }
                    draft.add_state(name, list(label)).map_err(|error| source.error(entry, error))?;
                }
            }
            Some(("Initial", names)) => {
                list(names).try_for_each(|name| state(&draft, name).map(|state| draft.add_initial(state)))?
            }
            _ => {
                let expected = || {
                    source.error(line, "expected `Predicates:`, `States:`, `Initial:`, `source -> target` or `:End`")
                };
                let (from, to) = line.split_once("->").ok_or_else(expected)?;
                let (from, to) = (state(&draft, trim(from))?, state(&draft, trim(to))?);
                draft.add_transition(from, to).map_err(|error| source.error(line, error))?;
            }
        }
    }
    Err(source.error_at(usize::MAX, "the file ends without `:End`"))
}
