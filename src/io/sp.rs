//! The prototype's `.sp` samples, and its `.str` and `.cgs` files of one structure.
//!
//! One line of `---` parts a structure's sections, two part structures, and three part the
//! positives, the negatives and a closing formula.

use hashbrown::HashMap;

use super::text::{canonical, cut, items, lines};
use crate::lang::ReadError;
use crate::lang::Source;
use crate::model::{Draft, JointId, ModelError, Sample, Side, Structure};

/// Initial states, labels, transitions and, for a game, agents.
type Sections<'a> = Vec<&'a str>;

pub(super) fn read(source: &Source) -> Result<Sample, ReadError> {
    let (structures, closing) = outline(source)?;
    if structures.is_empty() {
        return Err(source.error_at(0, "there is no structure in this file"));
    }
    let mut sample = Sample::default();
    let mut counts = [0, 0];
    for (side, sections) in &structures {
        counts[*side as usize] += 1;
        let name = if structures.len() == 1 {
            source.name.clone()
        } else {
            source.structure_name(*side, counts[*side as usize])
        };
        let structure = read_structure(source, name, sections)?;
        sample.push(*side, structure).map_err(|error| source.error(first_line(sections[0]), error))?;
    }
    sample.planted = closing.map(String::from);
    Ok(sample)
}

fn first_line(section: &str) -> &str {
    lines(section).next().unwrap_or(section)
}

/// The stretches of text between separator lines, each with the separator before it.
fn stretches(text: &str) -> Vec<(&str, &str)> {
    let (mut found, mut separator, mut start, mut scanned) = (Vec::new(), &text[..0], 0, 0);
    while let Some(dash) = text[scanned..].find('-').map(|place| scanned + place) {
        let line_start = text[..dash].rfind('\n').map_or(0, |place| place + 1);
        scanned = text[dash..].find('\n').map_or(text.len(), |place| dash + place + 1);
        let line = lines(&text[line_start..scanned]).next().unwrap_or_default();
        if line.len() >= 3 && line.bytes().all(|byte| byte == b'-') {
            found.push((separator, &text[start..line_start]));
            (separator, start) = (line, scanned);
        }
    }
    found.push((separator, &text[start..]));
    found
}

type Outline<'a> = (Vec<(Side, Sections<'a>)>, Option<&'a str>);

fn outline(source: &Source) -> Result<Outline<'_>, ReadError> {
    let mut structures: Vec<(Side, Sections)> = Vec::new();
    let mut closing = None;
    // The separators since the last section, and which of the three parts this is.
    let (mut run, mut part) = (0, 0);
    for (index, (separator, stretch)) in stretches(&source.text).into_iter().enumerate() {
        run += usize::from(index > 0);
        // A structure's transitions may be none at all.
        let awaited = run == 1 && structures.last().is_some_and(|(_, sections)| sections.len() == 2);
        if lines(stretch).next().is_none() && !awaited {
            continue;
        }
        match (std::mem::take(&mut run), structures.last_mut()) {
            (_, _) if closing.is_some() => {
                return Err(source.error(first_line(stretch), "nothing may follow the closing formula"));
            }
            (1, Some((_, sections))) if sections.len() < 4 => sections.push(stretch),
            (1, Some(_)) => {
                return Err(source
                    .error(separator, "a structure has at most four sections: two lines of `---` start the next one"));
            }
            (1 | 2, None) => return Err(source.error(separator, ModelError::NoInitialState)),
            (run @ (0 | 2 | 3 | 6), _) => {
                part += run / 3;
                match part {
                    0 => structures.push((Side::Positive, vec![stretch])),
                    1 => structures.push((Side::Negative, vec![stretch])),
                    _ if lines(stretch).nth(1).is_none() => closing = lines(stretch).next(),
                    _ => {
                        return Err(source
                            .error(first_line(stretch), "after the negatives there can only be one line, a formula"));
                    }
                }
            }
            (run, _) => {
                let message = format!(
                    "{run} lines of `---` in a row: one parts sections, two structures, and three the sides; are the initial states missing?"
                );
                return Err(source.error(separator, message));
            }
        }
    }
    Ok((structures, closing))
}

fn read_structure(source: &Source, name: String, sections: &[&str]) -> Result<Structure, ReadError> {
    let start = first_line(sections[0]);
    let (&[initial, labels, transitions], agents) = sections.split_first_chunk().ok_or_else(|| {
        source.error(
            start,
            "a structure needs its initial states, labels and transitions, with a line of `---` between each",
        )
    })?;
    let names = |section| lines(section).flat_map(|line| items(line, b',')).map(canonical);
    let agent_names: Option<Vec<String>> = agents.first().map(|section| names(section).map(String::from).collect());
    if let Some(line) = agents.first().and_then(|section| lines(section).nth(1)) {
        return Err(
            source.error(line, "the fourth section is one line of agents: two lines of `---` start the next structure")
        );
    }
    let mut draft = Draft::new(name, agent_names.clone())
        .map_err(|error| source.error(agents.first().map_or(start, |section| first_line(section)), error))?;

    for line in lines(labels) {
        source.tick()?;
        let (state, mut label) = cut(line, b':')
            .filter(|(state, _)| !state.is_empty())
            .ok_or_else(|| source.error(line, "expected `state:propositions`"))?;
        // Who moves is taken from the moves, so the owner is only checked.
        if let Some(agents) = &agent_names
            && let Some((propositions, owner)) = cut(label, b':')
        {
            if !owner.is_empty() && !agents.iter().any(|agent| agent == canonical(owner)) {
                return Err(source.error(line, format!("the owner `{owner}` is not one of the agents")));
            }
            label = propositions;
        }
        draft.add_state(canonical(state), items(label, b',')).map_err(|error| source.error(line, error))?;
    }
    for state in names(initial) {
        draft.add_initial(draft.state(state).map_err(|error| source.error(state, error))?);
    }

    let mut joints: HashMap<&str, JointId> = HashMap::new();
    let mut move_lines: Vec<&str> = Vec::new();
    for line in lines(transitions) {
        source.tick()?;
        let fail = |error| source.error(line, error);
        let (from, rest) = cut(line, b',').ok_or_else(|| source.error(line, "expected `source,target`"))?;
        let (to, actions) = match (cut(rest, b':'), agent_names.is_some()) {
            (None, false) => (rest, ""),
            (Some((to, actions)), true) if items(actions, b';').next().is_some() => (to, actions),
            (_, true) => {
                return Err(
                    source.error(line, "a game's transition needs its joint actions: `source,target:action,action`")
                );
            }
            (_, false) => {
                return Err(
                    source.error(line, "this transition has actions, but the structure has no section of agents")
                );
            }
        };
        let (from, to) = (draft.state(canonical(from)).map_err(fail)?, draft.state(canonical(to)).map_err(fail)?);
        if agent_names.is_none() {
            draft.add_transition(from, to).map_err(fail)?;
        }
        for written in items(actions, b';') {
            let joint = match joints.get(written) {
                Some(&joint) => joint,
                None => *joints
                    .entry(written)
                    .or_insert(draft.joint(&items(written, b',').map(canonical).collect::<Vec<_>>()).map_err(fail)?),
            };
            draft.add_move(from, joint, to);
            move_lines.push(line);
        }
    }
    draft.finish().map_err(|flaw| source.error(flaw.at_move.map_or(start, |index| move_lines[index]), flaw.error))
}
