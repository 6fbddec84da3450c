//! AALpy's Markov chains, MDPs and stochastic Mealy machines. They become their possible moves.

use hashbrown::HashMap;

use super::doubt;
use super::{Dialect, Guess, automaton, mealy};
use crate::base::WarningKind;
use crate::io::dot::build::{self, Event};
use crate::io::dot::graph::{Key, ValueId};
use crate::io::dot::picture::Picture;
use crate::io::settings::Settings;
use crate::io::weight::weight;
use crate::lang::ReadError;
use crate::model::Structure;

/// AALpy rounds each probability to two places.
const ROUNDING: f64 = 0.0051;

struct Label {
    event: Event,
    probability: f64,
    /// Whether it is written with a decimal point or an exponent, as no symbol would be.
    is_decimal: bool,
}

/// `probability`, `input:probability` or `input/output:probability`.
fn parse(text: &str, dialect: Dialect) -> Option<Label> {
    let (event, number) = match dialect {
        Dialect::MarkovChain => (Event::Unlabelled, text),
        Dialect::Mdp => text.rsplit_once(':').map(|(input, number)| (Event::action(input), number))?,
        _ => text
            .rsplit_once(':')
            .map(|(both, number)| (mealy::split(both), number))
            .filter(|(event, _)| matches!(event, Event::Mealy { .. }))?,
    };
    Some(Label {
        event,
        probability: weight(number.trim())?,
        is_decimal: number.contains('.') || number.contains("e-"),
    })
}

/// Each distinct label, or the first that is not of the dialect.
fn labels(picture: &Picture, dialect: Dialect) -> Result<HashMap<ValueId, Label>, ValueId> {
    let parsed = |label| parse(&picture.edge_text(Some(label)), dialect).map(|parsed| (label, parsed)).ok_or(label);
    picture.edge_labels().into_iter().map(parsed).collect()
}

/// Whether the numbers add up to 1 for each state and input.
fn adds_up(picture: &Picture, labels: &HashMap<ValueId, Label>) -> bool {
    let mut sums: HashMap<(u32, &str), (f64, f64)> = HashMap::new();
    for edge in &picture.graph.edges {
        let Some(label) = edge.attributes.get(Key::LABEL).and_then(|label| labels.get(&label)) else { continue };
        let input = match &label.event {
            Event::Unlabelled => "",
            Event::Action(input) | Event::Mealy { input, .. } => input,
        };
        let (sum, slack) = sums.entry((edge.source, input)).or_default();
        (*sum, *slack) = (*sum + label.probability, *slack + ROUNDING);
    }
    sums.values().all(|(sum, slack)| (sum - 1.0).abs() <= *slack)
}

pub(super) fn recognise(picture: &Picture) -> Option<Guess> {
    let dialects = [Dialect::MarkovChain, Dialect::StochasticMealy, Dialect::Mdp];
    let (dialect, labels) = dialects.into_iter().find_map(|dialect| Some((dialect, labels(picture, dialect).ok()?)))?;
    let example = picture.edge_text(picture.edge_labels().first().copied());
    let is_split = labels.values().any(|label| label.probability > 0.0 && label.probability < 1.0);
    let otherwise = mealy::recognise(picture).or_else(|| automaton::recognise(picture))?;
    match (labels.values().any(|label| label.is_decimal), adds_up(picture, &labels)) {
        (true, true) => Some(dialect.into()),
        // Fractions, but not all of them, so that it is no Mealy machine over numbers.
        (false, true) if is_split && (dialect != Dialect::MarkovChain || otherwise.dialect != Dialect::Mealy) => {
            Some(dialect.into())
        }
        (true, false) => {
            let message = format!(
                "the numbers in edge labels such as {example:?} are taken as weights, though they do not add up to 1"
            );
            let doubt = doubt(message, otherwise.dialect, "keeps them in the names");
            Some(Guess { doubt: Some(doubt), ..dialect.into() })
        }
        (false, true) => {
            let doubt = doubt(
                format!("edge labels such as {example:?} are taken as names"),
                dialect,
                "takes them as probabilities",
            );
            // The inputs 0 and 1 of a DFA add up too, and so do those of many a Mealy machine.
            let is_plausible = labels.values().all(|label| label.probability > 0.0);
            is_plausible.then(|| Guess { also_fits: vec![dialect], doubt: Some(doubt), ..otherwise })
        }
        (false, false) => None,
    }
}

pub(super) fn read(picture: &mut Picture, dialect: Dialect, settings: &Settings) -> Result<Structure, ReadError> {
    let offset_of = |picture: &Picture, wanted: &dyn Fn(ValueId) -> bool| {
        picture
            .graph
            .edges
            .iter()
            .find(|edge| edge.attributes.get(Key::LABEL).is_some_and(wanted))
            .map(|edge| edge.offset as usize)
    };
    let labels = labels(picture, dialect).map_err(|bad| {
        let cause = format!("this label does not end in a probability, as those of the dialect {} do", dialect.name());
        picture.source.error_at(offset_of(picture, &|label| label == bad).unwrap_or(0), cause)
    })?;
    let is_impossible = |label| labels.get(&label).is_some_and(|label: &Label| label.probability == 0.0);
    if let Some(offset) = offset_of(picture, &is_impossible) {
        let advice = "if that is rounded, save the model with more places";
        picture
            .source
            .warning_at(offset, WarningKind::Ignored, format!("an edge with the probability 0 is no move; {advice}"))
            .emit();
        picture.graph.edges.retain(|edge| !edge.attributes.get(Key::LABEL).is_some_and(is_impossible));
    }
    let start = picture.start(Vec::new().into(), &settings.start)?;
    let propositions = |node| {
        let text = picture.text(node);
        let is_output = dialect != Dialect::StochasticMealy
            && !picture.only_names(node, &text)
            && automaton::listed(picture, node).is_none();
        automaton::stated(picture, node, &start)
            .into_iter()
            .chain(is_output.then(|| format!("out:{}", text.trim())))
            .collect()
    };
    if dialect == Dialect::MarkovChain {
        return build::kripke(picture, &start, propositions);
    }
    let event = |label: Option<ValueId>| {
        label.and_then(|label| labels.get(&label)).map_or(Event::Unlabelled, |label| label.event.clone())
    };
    build::labelled(picture, &start, settings, propositions, |label| vec![event(label)])
}
