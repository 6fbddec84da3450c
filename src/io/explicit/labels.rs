//! Files of labels. The label `init` marks the initial states, and every other one is a proposition.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use crate::base::parse_decimal;
use crate::io::aut::numbered_state;
use crate::io::text::{cut, lines};
use crate::lang::ReadError;
use crate::lang::Source;
use crate::model::Draft;

/// For each state that has any, by its number: its name and its labels.
type Labelling<'a> = BTreeMap<Option<u64>, (&'a str, Vec<&'a str>)>;

/// `text` is the source's, or a part of it. States are numbered below `states`.
pub(super) fn read(source: &Source, text: &str, states: u64, draft: &mut Draft) -> Result<(), ReadError> {
    let mut labelling = Labelling::new();
    let mut add = |state, labels: Vec<_>| {
        let name = numbered_state(source, state, states)?;
        labelling.entry(parse_decimal(name)).or_insert((name, Vec::new())).1.extend(labels);
        Ok(())
    };
    match text.split_once("#DECLARATION") {
        Some((_, rest)) => by_name(source, rest, &mut add)?,
        None => by_number(source, text, &mut add)?,
    }
    for (name, labels) in labelling.into_values() {
        let propositions = labels.iter().copied().filter(|&name| name != "init");
        let state = draft.add_state(name, propositions).map_err(|error| source.error(name, error))?;
        if labels.contains(&"init") {
            draft.add_initial(state);
        }
    }
    Ok(())
}

/// Storm's and MRMC's: the names up to `#END`, and then lines `state name name`.
fn by_name<'a>(
    source: &Source,
    text: &'a str,
    mut add: impl FnMut(&'a str, Vec<&'a str>) -> Result<(), ReadError>,
) -> Result<(), ReadError> {
    let (declared, rest) = text.split_once("#END").ok_or_else(|| source.error(text, "`#DECLARATION` has no `#END`"))?;
    let declared: hashbrown::HashSet<&str> = lines(declared).flat_map(str::split_whitespace).collect();
    for line in lines(rest) {
        let words: Vec<&str> = line.split_whitespace().collect();
        if let Some(name) = words[1..].iter().find(|&name| !declared.contains(name)) {
            return Err(source.error(line, format!("label `{name}` is not declared")));
        }
        add(words[0], words[1..].to_vec())?;
    }
    Ok(())
}

/// PRISM's: a line `0="init" 1="goal"`, and then lines `state: number number`.
fn by_number<'a>(
    source: &Source,
    text: &'a str,
    mut add: impl FnMut(&'a str, Vec<&'a str>) -> Result<(), ReadError>,
) -> Result<(), ReadError> {
    let mut rest = lines(text);
    let mut declarations = rest.next().unwrap_or(text);
    let mut names: HashMap<u64, &str> = HashMap::new();
    while !declarations.is_empty() {
        let declaration = cut(declarations, b'=')
            .and_then(|(number, rest)| Some((parse_decimal(number)?, rest.strip_prefix('"')?.split_once('"')?)));
        let (number, (name, after)) = declaration.ok_or_else(|| {
            source.error(declarations, "expected labels such as `0=\"init\" 1=\"deadlock\"`, or `#DECLARATION`")
        })?;
        if names.insert(number, name).is_some() {
            return Err(source.error(declarations, format!("label {number} is declared twice")));
        }
        declarations = after;
    }
    for line in rest {
        let (state, numbers) = cut(line, b':').ok_or_else(|| source.error(line, "expected `state: label label`"))?;
        let name = |number| {
            parse_decimal(number)
                .and_then(|number| names.get(&number).copied())
                .ok_or_else(|| source.error(line, format!("label `{number}` is not declared")))
        };
        add(state, numbers.split_whitespace().map(name).collect::<Result<_, _>>()?)?;
    }
    Ok(())
}
