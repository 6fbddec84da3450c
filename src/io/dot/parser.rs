//! The DOT language, with the meaning that Graphviz gives it.
//!
//! A node or an edge takes the defaults that hold where it is first mentioned. A subgraph that is
//! opened again has its earlier defaults and nodes. As the end of an edge, it stands for all its nodes.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use smallvec::SmallVec;

use super::graph::{Attributes, EDGE_KEYS, Edge, EdgeAttributes, Graph, Key, NODE_KEYS, Node, NodeAttributes, ValueId};
use super::lexer::{Id, Keyword, Lexer, Token};
use crate::lang::ReadError;
use crate::lang::Source;
use crate::model::ModelError;

/// Edges between two subgraphs multiply, so a small file could ask for any number.
const MAX_EDGES: usize = 20_000_000;
/// The parser recurses into subgraphs.
const MAX_DEPTH: usize = 100;

const ROOT: usize = 0;

#[derive(Clone, Copy, Default)]
struct Defaults {
    node: NodeAttributes,
    edge: EdgeAttributes,
}

#[derive(Default)]
struct Subgraph {
    /// Those that it has set itself.
    defaults: Defaults,
    /// With those of its subgraphs. They may repeat. The root does not keep any.
    nodes: Vec<u32>,
}

/// One end of an edge.
enum End {
    Nodes(SmallVec<[u32; 2]>),
    Subgraph(usize),
}

struct Parser<'a> {
    source: &'a Source,
    lexer: Lexer<'a>,
    token: Token<'a>,
    offset: usize,
    graph: Graph,
    subgraphs: Vec<Subgraph>,
    /// By their parent and their name.
    named: HashMap<(usize, String), usize>,
    is_strict: bool,
    /// The edges that a later statement can mean again: by their ends, and their key unless the graph is strict.
    known_edges: HashMap<(u32, u32, Option<ValueId>), usize>,
}

/// `keeps_parallel_edges` is asked, with the graph's name, whether to disregard `strict`.
pub(super) fn parse(source: &Source, keeps_parallel_edges: impl Fn(&str) -> bool) -> Result<Graph, ReadError> {
    let mut parser = Parser {
        source,
        lexer: Lexer::new(source),
        token: Token::End,
        offset: 0,
        graph: Graph::default(),
        subgraphs: vec![Subgraph::default()],
        named: HashMap::new(),
        is_strict: false,
        known_edges: HashMap::new(),
    };
    parser.advance()?;
    let is_strict = parser.takes_keyword(Keyword::Strict)?;
    if let Token::Keyword(Keyword::Graph, _) = parser.token {
        return Err(source.error_at(parser.offset, "this graph is undirected, and a model must be a `digraph`"));
    } else if !parser.takes_keyword(Keyword::Digraph)? {
        return Err(parser.expected("`digraph`"));
    }
    parser.graph.name = parser.optional_id()?.map(|name| name.text.into_owned()).unwrap_or_default();
    parser.is_strict = is_strict && !keeps_parallel_edges(&parser.graph.name);
    parser.body(ROOT, Defaults::default(), 0)?;
    while parser.takes(b';')? {}
    match parser.token {
        Token::End => {}
        Token::Keyword(..) => {
            return Err(source.error_at(parser.offset, "this is a second graph: give each a file of its own"));
        }
        _ => return Err(parser.expected("the end of the file")),
    }
    let Parser { mut graph, mut subgraphs, named, .. } = parser;
    let of_root = named.into_iter().filter(|((parent, _), _)| *parent == ROOT);
    graph.subgraphs = of_root.map(|((_, name), index)| (name, std::mem::take(&mut subgraphs[index].nodes))).collect();
    graph.expand_labels();
    Ok(graph)
}

impl<'a> Parser<'a> {
    /// Returns the token that was the current one.
    fn advance(&mut self) -> Result<Token<'a>, ReadError> {
        let next;
        (next, self.offset) = self.lexer.next()?;
        Ok(std::mem::replace(&mut self.token, next))
    }

    fn expected(&self, what: &str) -> ReadError {
        self.source.error_at(self.offset, format!("this is not valid DOT: expected {what}"))
    }

    fn takes(&mut self, sign: u8) -> Result<bool, ReadError> {
        matches!(self.token, Token::Sign(found) if found == sign)
            .then(|| self.advance())
            .transpose()
            .map(|taken| taken.is_some())
    }

    fn takes_keyword(&mut self, keyword: Keyword) -> Result<bool, ReadError> {
        let is_there = matches!(self.token, Token::Keyword(found, _) if found == keyword);
        is_there.then(|| self.advance()).transpose().map(|taken| taken.is_some())
    }

    fn optional_id(&mut self) -> Result<Option<Id<'a>>, ReadError> {
        let taken = matches!(self.token, Token::Id(_)).then(|| self.advance()).transpose()?;
        Ok(if let Some(Token::Id(id)) = taken { Some(id) } else { None })
    }

    fn id(&mut self, what: &str) -> Result<Id<'a>, ReadError> {
        self.optional_id()?.ok_or_else(|| self.expected(what))
    }

    /// What follows `=`. A keyword can only be meant as a word there.
    fn value(&mut self) -> Result<Id<'a>, ReadError> {
        let Token::Keyword(_, word) = self.token else { return self.id("a value") };
        self.advance()?;
        Ok(Id { text: word.into(), is_html: false })
    }

    /// The statements between braces.
    fn body(&mut self, subgraph: usize, inherited: Defaults, depth: usize) -> Result<(), ReadError> {
        if !self.takes(b'{')? {
            return Err(self.expected("`{`"));
        }
        while !self.takes(b'}')? {
            self.source.tick()?;
            let own = self.subgraphs[subgraph].defaults;
            match self.token {
                Token::Sign(b';') => _ = self.advance()?,
                Token::Keyword(kind @ (Keyword::Graph | Keyword::Node | Keyword::Edge), _) => {
                    self.advance()?;
                    if self.token != Token::Sign(b'[') {
                        return Err(self.expected("`[`; a node with the name of a keyword needs quotes"));
                    }
                    match kind {
                        Keyword::Node => {
                            self.subgraphs[subgraph].defaults.node = self.attributes(own.node, &NODE_KEYS)?
                        }
                        Keyword::Edge => {
                            let mut edge = self.attributes(own.edge, &EDGE_KEYS)?;
                            edge.set(Key::KEY, None);
                            self.subgraphs[subgraph].defaults.edge = edge;
                        }
                        _ => self.lists(|parser, key, value| parser.set_graph_attribute(subgraph, key, &value))?,
                    }
                }
                _ => {
                    let defaults =
                        Defaults { node: inherited.node.overlaid(&own.node), edge: inherited.edge.overlaid(&own.edge) };
                    self.statement(subgraph, defaults, depth)?;
                }
            }
        }
        Ok(())
    }

    fn set_graph_attribute(&mut self, subgraph: usize, key: &str, value: &Id) {
        if subgraph == ROOT {
            let value = self.graph.intern(&value.text, value.is_html);
            self.graph.attributes.insert(key.to_owned(), (value, self.offset));
        }
    }

    /// Any number of lists `[key=value, ...]`.
    fn lists(&mut self, mut set: impl FnMut(&mut Self, &str, Id)) -> Result<(), ReadError> {
        while self.takes(b'[')? {
            while !self.takes(b']')? {
                let key = self.id("an attribute or `]`")?;
                if !self.takes(b'=')? {
                    return Err(self.expected("`=`"));
                }
                let value = self.value()?;
                set(self, &key.text, value);
                let _ = self.takes(b',')? || self.takes(b';')?;
            }
        }
        Ok(())
    }

    fn attributes<const N: usize>(
        &mut self,
        mut attributes: Attributes<N>,
        keys: &[&str; N],
    ) -> Result<Attributes<N>, ReadError> {
        self.lists(|parser, key, value| {
            if let Some(place) = keys.iter().position(|&known| known == key) {
                attributes.0[place] = Some(parser.graph.intern(&value.text, value.is_html));
            }
        })?;
        Ok(attributes)
    }

    /// Nodes, edges, a subgraph, or `key=value`.
    fn statement(&mut self, subgraph: usize, defaults: Defaults, depth: usize) -> Result<(), ReadError> {
        let (offset, mut ends) = (self.offset, SmallVec::<[End; 2]>::new());
        loop {
            let at = self.offset;
            ends.push(match self.optional_id()? {
                Some(key) if ends.is_empty() && self.takes(b'=')? => {
                    let value = self.value()?;
                    self.set_graph_attribute(subgraph, &key.text, &value);
                    return Ok(());
                }
                Some(name) => End::Nodes(self.node_list(name, at, subgraph, &defaults)?),
                None => End::Subgraph(self.subgraph(subgraph, defaults, depth)?),
            });
            match self.token {
                Token::Arrow => _ = self.advance()?,
                Token::Line => return Err(self.expected("`->`, as `--` is for undirected graphs")),
                _ => break,
            }
        }
        if let [only] = &ends[..] {
            let attributes = self.attributes(NodeAttributes::default(), &NODE_KEYS)?;
            for &node in if let End::Nodes(nodes) = only { &nodes[..] } else { &[] } {
                let node = &mut self.graph.nodes[node as usize];
                node.attributes = node.attributes.overlaid(&attributes);
            }
            return Ok(());
        }
        let attributes = self.attributes(EdgeAttributes::default(), &EDGE_KEYS)?;
        let ends: SmallVec<[SmallVec<[u32; 2]>; 2]> = ends.into_iter().map(|end| self.nodes_of(end)).collect();
        for pair in ends.windows(2) {
            let count = pair[0].len().saturating_mul(pair[1].len()).saturating_add(self.graph.edges.len());
            ModelError::check_limit(count, MAX_EDGES, "edges in a DOT file")
                .map_err(|error| self.source.error_at(offset, error))?;
            for (&source, &target) in
                pair[0].iter().flat_map(|source| pair[1].iter().map(move |target| (source, target)))
            {
                self.add_edge(Edge { source, target, attributes, offset: offset as u32 }, &defaults);
            }
        }
        Ok(())
    }

    fn nodes_of(&mut self, end: End) -> SmallVec<[u32; 2]> {
        match end {
            End::Nodes(nodes) => nodes,
            End::Subgraph(index) => {
                let nodes = &mut self.subgraphs[index].nodes;
                nodes.sort_unstable();
                nodes.dedup();
                SmallVec::from_slice(nodes)
            }
        }
    }

    fn add_edge(&mut self, edge: Edge, defaults: &Defaults) {
        let key = edge.attributes.get(Key::KEY).filter(|_| !self.is_strict);
        if self.is_strict || key.is_some() {
            match self.known_edges.entry((edge.source, edge.target, key)) {
                Entry::Vacant(place) => _ = place.insert(self.graph.edges.len()),
                Entry::Occupied(place) => {
                    let earlier = &mut self.graph.edges[*place.get()].attributes;
                    let labels = earlier.get(Key::LABEL).zip(edge.attributes.get(Key::LABEL));
                    if self.is_strict && labels.is_some_and(|(old, new)| old != new) {
                        self.graph.lost_edge.get_or_insert(edge.offset as usize);
                    }
                    // A strict graph has no room for an edge with another key.
                    if edge.attributes.get(Key::KEY).is_none_or(|key| earlier.get(Key::KEY) == Some(key)) {
                        *earlier = earlier.overlaid(&edge.attributes);
                    }
                    return;
                }
            }
        }
        self.graph.edges.push(Edge { attributes: defaults.edge.overlaid(&edge.attributes), ..edge });
    }

    /// `a, b:port, ...`, of which the first name has been taken.
    fn node_list(
        &mut self,
        mut name: Id<'a>,
        mut offset: usize,
        subgraph: usize,
        defaults: &Defaults,
    ) -> Result<SmallVec<[u32; 2]>, ReadError> {
        let mut nodes = SmallVec::new();
        loop {
            let node = self.graph.names.intern(&name.text);
            if node == self.graph.nodes.len() {
                self.graph.nodes.push(Node { attributes: defaults.node, offset: offset as u32 });
            }
            nodes.push(node as u32);
            // A port only says where an edge is drawn to.
            while self.takes(b':')? {
                self.id("a port")?;
            }
            if !self.takes(b',')? {
                break;
            }
            offset = self.offset;
            name = self.id("a node")?;
        }
        if subgraph != ROOT {
            self.subgraphs[subgraph].nodes.extend(&nodes);
        }
        Ok(nodes)
    }

    fn subgraph(&mut self, parent: usize, defaults: Defaults, depth: usize) -> Result<usize, ReadError> {
        let name = match self.takes_keyword(Keyword::Subgraph)? {
            true => self.optional_id()?,
            false if self.token == Token::Sign(b'{') => None,
            false => return Err(self.expected(if self.token == Token::End { "`}`" } else { "a node or a subgraph" })),
        };
        if depth == MAX_DEPTH {
            let cause = format!("subgraphs are nested more than {MAX_DEPTH} deep, which is the limit");
            return Err(self.source.error_at(self.offset, cause));
        }
        let fresh = self.subgraphs.len();
        let index = name.map_or(fresh, |name| *self.named.entry((parent, name.text.into_owned())).or_insert(fresh));
        self.subgraphs.resize_with(fresh.max(index + 1), Subgraph::default);
        let earlier = std::mem::take(&mut self.subgraphs[index].nodes);
        self.body(index, defaults, depth + 1)?;
        let added = std::mem::replace(&mut self.subgraphs[index].nodes, earlier);
        for subgraph in [index, parent].into_iter().filter(|&subgraph| subgraph != ROOT) {
            self.subgraphs[subgraph].nodes.extend(&added);
        }
        Ok(index)
    }
}
