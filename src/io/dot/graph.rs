//! A DOT graph's nodes and edges, with defaults applied and subgraphs flattened.

use std::num::NonZeroU32;

use hashbrown::HashMap;

use crate::base::Names;

/// The attributes that bear on the model. A node and an edge have different ones in some places.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Key(usize);

impl Key {
    pub const LABEL: Self = Self(0);
    pub const STYLE: Self = Self(1);
    // Of a node.
    pub const SHAPE: Self = Self(2);
    pub const COLOR: Self = Self(3);
    pub const PERIPHERIES: Self = Self(4);
    pub const FILL_COLOR: Self = Self(5);
    pub const TOOLTIP: Self = Self(6);
    pub const PROPOSITIONS: Self = Self(7);
    pub const STATE: Self = Self(8);
    // Of an edge.
    pub const DIR: Self = Self(2);
    pub const MOVES: Self = Self(3);
    pub const KEY: Self = Self(4);
}

/// In the order of their keys.
pub(super) const NODE_KEYS: [&str; 9] =
    ["label", "style", "shape", "color", "peripheries", "fillcolor", "tooltip", "propositions", "state"];
pub(super) const EDGE_KEYS: [&str; 5] = ["label", "style", "dir", "moves", "key"];

/// An attribute's value, by its place in the graph's table of distinct ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ValueId(NonZeroU32);

impl ValueId {
    fn index(self) -> usize {
        (self.0.get() as usize - 1) / 2
    }

    fn is_html(self) -> bool {
        self.0.get().is_multiple_of(2)
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Value<'a> {
    /// With its escapes and entities.
    pub raw: &'a str,
    pub is_html: bool,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Attributes<const N: usize>(pub [Option<ValueId>; N]);

pub(super) type NodeAttributes = Attributes<{ NODE_KEYS.len() }>;
pub(super) type EdgeAttributes = Attributes<{ EDGE_KEYS.len() }>;

impl<const N: usize> Default for Attributes<N> {
    fn default() -> Self {
        Self([None; N])
    }
}

impl<const N: usize> Attributes<N> {
    pub fn get(&self, key: Key) -> Option<ValueId> {
        self.0[key.0]
    }

    pub fn set(&mut self, key: Key, value: Option<ValueId>) {
        self.0[key.0] = value;
    }

    /// These, but for those that `others` has.
    pub fn overlaid(self, others: &Self) -> Self {
        Self(std::array::from_fn(|place| others.0[place].or(self.0[place])))
    }
}

#[derive(Debug)]
pub(super) struct Node {
    pub attributes: NodeAttributes,
    pub offset: u32,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Edge {
    pub source: u32,
    pub target: u32,
    pub attributes: EdgeAttributes,
    pub offset: u32,
}

#[derive(Debug, Default)]
pub(super) struct Graph {
    pub name: String,
    /// The root graph's own attributes, with their offsets.
    pub attributes: HashMap<String, (ValueId, usize)>,
    pub names: Names,
    /// In order of first mention.
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    /// The nodes of each subgraph of the root that has a name.
    pub subgraphs: HashMap<String, Vec<u32>>,
    /// Where `strict` has first merged two edges with different labels.
    pub lost_edge: Option<usize>,
    values: Names,
}

impl Graph {
    pub fn intern(&mut self, raw: &str, is_html: bool) -> ValueId {
        ValueId(NonZeroU32::MIN.saturating_add(2 * self.values.intern(raw) as u32 + u32::from(is_html)))
    }

    pub fn value(&self, id: ValueId) -> Value<'_> {
        Value { raw: self.values.name(id.index()), is_html: id.is_html() }
    }

    /// A node's attribute. It is empty if it is not set.
    pub fn attribute(&self, node: usize, key: Key) -> &str {
        self.raw(self.nodes[node].attributes.get(key))
    }

    pub fn raw(&self, id: Option<ValueId>) -> &str {
        id.map_or("", |id| self.value(id).raw)
    }

    pub fn has(&self, node: usize, key: Key, value: &str) -> bool {
        self.attribute(node, key).trim().eq_ignore_ascii_case(value)
    }

    /// Whether a list of styles has one that starts like this.
    pub fn has_style(&self, styles: Option<ValueId>, style: &str) -> bool {
        self.raw(styles).split([',', ' ']).any(|found| found.starts_with(style))
    }

    /// Puts names in place of `\N`, `\G`, `\T`, `\H` and `\E` in all labels.
    pub fn expand_labels(&mut self) {
        for node in 0..self.nodes.len() {
            let label = self.expanded(self.nodes[node].attributes.get(Key::LABEL), |graph, escape| {
                (escape == 'N').then(|| graph.names.name(node).to_owned())
            });
            self.nodes[node].attributes.set(Key::LABEL, label);
        }
        for index in 0..self.edges.len() {
            let edge = self.edges[index];
            let label = self.expanded(edge.attributes.get(Key::LABEL), |graph, escape| {
                let [tail, head] = [edge.source, edge.target].map(|node| graph.names.name(node as usize));
                match escape {
                    'T' => Some(tail.to_owned()),
                    'H' => Some(head.to_owned()),
                    _ => (escape == 'E').then(|| format!("{tail}->{head}")),
                }
            });
            self.edges[index].attributes.set(Key::LABEL, label);
        }
    }

    fn expanded(&mut self, label: Option<ValueId>, name: impl Fn(&Self, char) -> Option<String>) -> Option<ValueId> {
        let Value { raw, is_html } = self.value(label?);
        if !raw.as_bytes().windows(2).any(|pair| pair[0] == b'\\' && pair[1].is_ascii_uppercase()) {
            return label;
        }
        let (mut text, mut chars) = (String::new(), raw.chars());
        while let Some(c) = chars.next() {
            match (c == '\\').then(|| chars.next()).flatten() {
                None => text.push(c),
                Some('G') => text.push_str(&self.name),
                Some(escape) => text.push_str(&name(self, escape).unwrap_or_else(|| format!("\\{escape}"))),
            }
        }
        Some(self.intern(&text, is_html))
    }
}
