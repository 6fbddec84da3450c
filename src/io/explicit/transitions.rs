//! Files of transitions.
//!
//! | Lines | Are |
//! | --- | --- |
//! | `source target weight` | a chain's |
//! | `source choice target weight` | an MDP's or a game's. An observation or an action may follow. |
//! | `source choice target` | a transition system's |
//! | `source weight:target weight:target` | PRISM's rows: all of a state, or of one choice |
//! | `source action`, then `* target weight` | a Markov automaton's, or a CTMDP's |

use hashbrown::HashSet;

use crate::base::parse_decimal;
use crate::io::aut::numbered_state;
use crate::io::weight::weight;
use crate::lang::ReadError;
use crate::lang::Source;
use crate::model::{Draft, StateId};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Tool {
    Prism,
    Storm,
    Mrmc,
}

impl Tool {
    pub fn name(self) -> &'static str {
        match self {
            Self::Prism => "prism",
            Self::Storm => "storm",
            Self::Mrmc => "mrmc",
        }
    }
}

#[derive(Debug)]
pub(super) struct Header {
    pub tool: Tool,
    pub states: Option<u64>,
    has_choices: bool,
    /// PRISM's counts, which must be right.
    choices: Option<u64>,
    transitions: Option<u64>,
}

impl Header {
    /// Takes PRISM's line of counts, or Storm's model type, or MRMC's `STATES` and `TRANSITIONS`.
    pub fn parse<'a>(lines: &mut (impl Iterator<Item = &'a str> + Clone)) -> Option<Self> {
        let mut header = Self { tool: Tool::Mrmc, states: None, has_choices: false, choices: None, transitions: None };
        let first = lines.clone().next()?;
        // A game has its number of players after that of its states.
        let counts: Option<Vec<u64>> =
            first.split_whitespace().map(|word| parse_decimal(word.split(':').next()?)).collect();
        if let Some(counts @ ([_, _] | [_, _, _] | [_, _, _, _])) = counts.as_deref() {
            lines.next();
            let has_choices = counts.len() > 2;
            let (choices, transitions) = (has_choices.then_some(counts[1]), Some(counts[1 + usize::from(has_choices)]));
            return Some(Self { tool: Tool::Prism, states: Some(counts[0]), has_choices, choices, transitions });
        }
        if let Some(kind) =
            ["dtmc", "ctmc", "mdp", "pomdp", "ma"].iter().position(|kind| first.eq_ignore_ascii_case(kind))
        {
            lines.next();
            (header.tool, header.has_choices) = (Tool::Storm, kind > 1);
        }
        while let Some((key @ ("STATES" | "TRANSITIONS"), count)) =
            lines.clone().next().and_then(|line| line.split_once(char::is_whitespace))
        {
            lines.next();
            header.states = header.states.or(parse_decimal(count.trim()).filter(|_| key == "STATES"));
        }
        (header.tool == Tool::Storm || header.states.is_some()).then_some(header)
    }

    /// What all state numbers are below. MRMC counts from 1.
    pub fn bound(&self) -> u64 {
        self.states.map_or(u64::MAX, |states| states.saturating_add(u64::from(self.tool != Tool::Prism)))
    }
}

/// The words of a line. An interval with a space after its comma is one.
fn words(line: &str) -> impl Iterator<Item = &str> {
    let mut is_open = false;
    let ends_word = move |c: char| {
        is_open = (is_open || c == '[') && c != ']';
        c.is_whitespace() && !is_open
    };
    line.split(ends_word).filter(|word| !word.is_empty())
}

struct Moves<'a> {
    source: &'a Source,
    draft: &'a mut Draft,
    bound: u64,
    count: u64,
}

impl Moves<'_> {
    #[inline]
    fn state(&mut self, name: &str) -> Result<StateId, ReadError> {
        let canonical = numbered_state(self.source, name, self.bound)?;
        self.draft
            .state(canonical)
            .or_else(|_| self.draft.add_state(canonical, []))
            .map_err(|error| self.source.error(name, error))
    }

    #[inline]
    fn add(&mut self, from: StateId, to: &str, written: Option<&str>) -> Result<(), ReadError> {
        let parse = |text| {
            weight(text).ok_or_else(|| self.source.error(text, format!("`{text}` is not a probability or a rate")))
        };
        let (is_possible, target) = (written.map(parse).transpose()? != Some(0.0), self.state(to)?);
        self.count += 1;
        match is_possible {
            true => self.draft.add_transition(from, target).map_err(|error| self.source.error(to, error)),
            false => Ok(()),
        }
    }
}

/// `text` is the whole of the transitions, and `lines` those after the header.
pub(super) fn read<'a>(
    source: &Source,
    text: &str,
    header: &Header,
    lines: impl Iterator<Item = &'a str> + Clone,
    draft: &mut Draft,
) -> Result<(), ReadError> {
    // A POMDP's line for the initial observation is no transition.
    let lines = lines.filter(|line| !line.starts_with("- "));
    let is_grouped = lines.clone().take(1000).any(|line| line.starts_with('*'));
    let lacks_weight = |line| words(line).nth(3).is_none_or(|word| weight(word).is_none());
    let is_unweighted =
        header.choices.is_some() && header.choices == header.transitions && lines.clone().take(1).all(lacks_weight);
    // MRMC's form does not say whether there are choices.
    let has_choices = header.has_choices || (header.tool == Tool::Mrmc && !lines.clone().take(1).all(lacks_weight));
    let shape = if has_choices {
        "expected `source choice target probability`"
    } else {
        "expected `source target probability`"
    };

    let (mut moves, mut choices) = (Moves { source, draft, bound: header.bound(), count: 0 }, HashSet::new());
    let mut group: Option<StateId> = None;
    let mut previous: Option<(&str, StateId)> = None;
    let is_plain = text.is_ascii() && !text.contains('[');
    let mut buffer = Vec::new();
    for line in lines {
        source.tick()?;
        buffer.clear();
        match is_plain {
            true => buffer.extend(line.split_ascii_whitespace()),
            false => buffer.extend(words(line)),
        }
        let (words, malformed) = (&buffer, || source.error(line, shape));
        if is_grouped {
            match (&words[..], group) {
                (["*", to, weight, ..], Some(from)) => moves.add(from, to, Some(weight))?,
                (["*", ..], _) => {
                    return Err(source.error(line, "expected `source action`, and then lines `* target weight`"));
                }
                _ => group = Some(moves.state(words[0])?),
            }
            continue;
        }
        // A game has the state's player after it.
        let from = match previous {
            Some((written, from)) if written == words[0] => from,
            _ => moves.state(words[0].split(':').next().unwrap_or_default())?,
        };
        previous = Some((words[0], from));
        let is_row =
            header.tool == Tool::Prism && words.get(1).is_none_or(|word| word.bytes().any(|byte| byte == b':'));
        match (&words[1..], has_choices) {
            (row, _) if is_row => {
                for (weight, rest) in row.iter().map_while(|word| word.split_once(':')) {
                    moves.add(from, rest.split(':').next().unwrap_or_default(), Some(weight))?;
                }
                choices.extend((!row.is_empty()).then_some((from, choices.len() as u64)));
            }
            ([to, weight, ..], false) => moves.add(from, to, Some(weight))?,
            ([choice, to, rest @ ..], true) if is_unweighted || !rest.is_empty() => {
                choices.insert((from, parse_decimal(choice).ok_or_else(malformed)?));
                moves.add(from, to, rest.first().copied().filter(|_| !is_unweighted))?;
            }
            _ => return Err(malformed()),
        }
    }
    for (what, declared, found) in
        [("transitions", header.transitions, moves.count), ("choices", header.choices, choices.len() as u64)]
    {
        if let Some(declared) = declared.filter(|&declared| declared != found) {
            let first = crate::io::text::lines(text).next().unwrap_or(text);
            return Err(source.error(first, format!("the header declares {declared} {what}, but the file has {found}")));
        }
    }
    Ok(())
}
