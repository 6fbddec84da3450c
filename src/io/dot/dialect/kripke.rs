//! Plain Kripke structures: no labels on the edges, and propositions in the labels of the nodes.

use super::{Dialect, Guess};
use crate::base::is_balanced;
use crate::io::dot::graph::Key;
use crate::io::dot::picture::Picture;
use crate::io::dot::{build, label};
use crate::io::settings::Settings;
use crate::lang::ReadError;
use crate::model::Structure;

pub(super) fn recognise(picture: &Picture) -> Option<Guess> {
    // Without edges, it may be any kind of machine.
    let also_fits = if picture.graph.edges.is_empty() { Dialect::ALL.to_vec() } else { Vec::new() };
    picture.edge_labels().is_empty().then(|| Guess { also_fits, ..Dialect::Kripke.into() })
}

pub(super) fn read(picture: &Picture, settings: &Settings) -> Result<Structure, ReadError> {
    let start = picture.start(Vec::new().into(), &settings.start)?;
    build::kripke(picture, &start, |node| {
        let stated = picture.graph.nodes[node].attributes.get(Key::PROPOSITIONS);
        let names = stated
            .map_or_else(|| in_label(picture, node), |list| label::names_in(picture.graph.value(list).raw).collect());
        names.into_iter().chain(picture.is_accepting(node, &start).then(|| "accepting".to_owned())).collect()
    })
}

/// The propositions in a node's label: `p, q`, `name {p, q}`, `name: p, q`, or the fields or lines
/// after the first. A label that only names the node has none.
pub(super) fn in_label(picture: &Picture, node: usize) -> Vec<String> {
    let list =
        |text: &str| label::names_in(label::braced_list(text).map_or(text, |(_, list)| list)).collect::<Vec<_>>();
    let fields = picture.fields(node);
    let [text] = &fields[..] else { return fields.iter().skip(1).flat_map(|field| list(field)).collect() };
    let after_name =
        text.strip_prefix(&label::plain(picture.name(node))).and_then(|rest| rest.trim_start().strip_prefix(':'));
    let after_first_line =
        text.trim_end().split_once('\n').filter(|(first, _)| is_balanced(first)).map(|(_, rest)| rest);
    match after_name.or(after_first_line) {
        Some(rest) => list(rest),
        None if picture.only_names(node, text) => Vec::new(),
        None => list(text),
    }
}
