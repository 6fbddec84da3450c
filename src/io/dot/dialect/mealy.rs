//! Mealy machines: `input/output` on each edge, or the HTML forms of the Automata Wiki.

use super::{Dialect, Guess, automaton};
use crate::base::split_outside;
use crate::io::dot::build::Event;
use crate::io::dot::graph::ValueId;
use crate::io::dot::label;
use crate::io::dot::picture::Picture;
use crate::io::settings::Settings;
use crate::lang::ReadError;
use crate::model::Structure;

/// It is one only if every label is.
pub(super) fn recognise(picture: &Picture) -> Option<Guess> {
    let is_mealy = |label| events(picture, Some(label)).iter().all(|event| matches!(event, Event::Mealy { .. }));
    picture.edge_labels().into_iter().all(is_mealy).then(|| Guess { has_slashes: true, ..Dialect::Mealy.into() })
}

pub(super) fn read(picture: &Picture, guess: &Guess, settings: &Settings) -> Result<Structure, ReadError> {
    // If the user says that it is a Mealy machine, a slash within brackets will do.
    let anyhow = |event| match event {
        Event::Action(text) => {
            text.split_once('/').map_or(Event::action(&text), |(input, output)| Event::mealy(input, output))
        }
        other => other,
    };
    automaton::read_with(picture, guess, settings, |label| events(picture, label).into_iter().map(anyhow).collect())
}

/// Splits at the first slash that is outside brackets.
pub(super) fn split(line: &str) -> Event {
    match split_outside(line, &['/']).next().filter(|input| input.len() < line.len()) {
        Some(input) => Event::mealy(input, &line[input.len() + 1..]),
        None => Event::action(line),
    }
}

/// One transition for each line, unless the lines are those of one long label.
fn in_lines(text: &str) -> Vec<Event> {
    let lines = automaton::lines(text);
    let events: Vec<Event> = lines.iter().map(|line| split(line)).collect();
    let slashes = events.iter().filter(|event| matches!(event, Event::Mealy { .. })).count();
    if slashes == 1 || lines.is_empty() { vec![split(&lines.join(" "))] } else { events }
}

/// An edge's transitions. In HTML there is one for each table row, and for each input of `a | b<br/>out`.
fn events(picture: &Picture, label: Option<ValueId>) -> Vec<Event> {
    let html = label.map(|label| picture.graph.value(label)).filter(|value| value.is_html);
    let Some(rows) = html.map(|html| label::table(html.raw)).filter(|rows| !rows.is_empty()) else {
        return in_lines(&picture.edge_text(label));
    };
    let row = |cells: Vec<String>| -> Vec<Event> {
        let text = cells.join(" ");
        match (cells.iter().position(|cell| cell == "/"), text.split_once('\n')) {
            (Some(slash), _) => {
                let output = cells[slash + 1..].join(" ");
                cells[..slash].join(" ").split(" | ").map(|input| Event::mealy(input, &output)).collect()
            }
            (None, Some((inputs, output))) if !inputs.contains('/') => {
                inputs.split('|').map(|input| Event::mealy(input, &output.replace('\n', " "))).collect()
            }
            (None, _) => in_lines(&text),
        }
    };
    rows.into_iter().flat_map(row).collect()
}
