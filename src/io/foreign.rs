//! Formats that are known but not read, and what to do with a file of one.

use super::text::lines;

pub(super) struct Foreign {
    name: &'static str,
    advice: &'static str,
    extensions: &'static [&'static str],
    /// Whether the start of a text is in the format.
    fits: fn(&str) -> bool,
}

/// How much of a file is looked at.
const HEAD: usize = 16 << 10;

const TO_JSON: &str = "write its states and transitions as JSON, whose schema `branchlearn schema` prints";

fn has_line(text: &str, start: &str) -> bool {
    text.lines().any(|line| line.trim_start().starts_with(start))
}

fn has_tag(text: &str, tag: &str) -> bool {
    text.trim_start().starts_with('<') && text.contains(tag)
}

const fn foreign(
    name: &'static str,
    extensions: &'static [&'static str],
    fits: fn(&str) -> bool,
    advice: &'static str,
) -> Foreign {
    Foreign { name, advice, extensions, fits }
}

const FOREIGN: &[Foreign] = &[
    foreign(
        "an automaton in the HOA format",
        &["hoa"],
        |text| has_line(text, "HOA:"),
        "if it is a Kripke structure, draw it with Spot's `autfilt --dot=k`",
    ),
    foreign(
        "a Petri net in PNML",
        &["pnml"],
        |text| has_tag(text, "<pnml"),
        "export its marking graph as .aut, as TINA's `tina -aut` does",
    ),
    foreign(
        "a graph in GraphML",
        &["graphml"],
        |text| has_tag(text, "<graphml"),
        "turn it into DOT with Graphviz's `graphml2gv`",
    ),
    foreign("a graph in GXL", &["gxl"], |text| has_tag(text, "<gxl"), "turn it into DOT with Graphviz's `gxl2gv`"),
    foreign(
        "a graph in GML",
        &["gml"],
        |text| text.split_whitespace().take(8).collect::<String>().contains("graph[") && !text.contains('{'),
        "turn it into DOT with Graphviz's `gml2gv`",
    ),
    foreign("a graph in GEXF", &["gexf"], |text| has_tag(text, "<gexf"), TO_JSON),
    foreign(
        "an UPPAAL model",
        &["xta"],
        |text| has_tag(text, "<nta"),
        "explore it with LTSmin's `opaal2lts-mc`, and convert the result to .aut",
    ),
    foreign("a statechart in SCXML", &["scxml"], |text| has_tag(text, "<scxml"), TO_JSON),
    foreign("a JFLAP automaton", &["jff"], |text| has_tag(text, "<structure"), TO_JSON),
    foreign(
        "a JANI model",
        &["jani"],
        |text| text.contains("\"jani-version\""),
        "export it with `storm --jani MODEL --buildfull --exportbuild model.dot`",
    ),
    foreign(
        "a model in Storm's DRN format",
        &["drn"],
        |text| has_line(text, "@type:"),
        "export it with `storm --explicit-drn MODEL --exportbuild model.dot`",
    ),
    foreign(
        "a model in the PRISM language",
        &["prism", "pm", "nm", "sm"],
        |text| has_line(text, "endmodule") && text.contains("->") && text.contains('\''),
        "export it with `prism MODEL -exportmodel model.tra,lab`",
    ),
    foreign(
        "a Promela model",
        &["pml", "prom", "promela"],
        |text| text.contains("proctype ") || has_line(text, "never {"),
        "explore it with LTSmin's `spins` and `prom2lts-seq`, and convert the result to .aut",
    ),
    foreign(
        "a TLA+ specification",
        &["tla"],
        |text| text.lines().any(|line| line.starts_with("----") && line.contains(" MODULE ")),
        "export its states with `tlc -dump dot,actionlabels model.dot MODEL`",
    ),
    foreign(
        "an mCRL2 specification",
        &["mcrl2"],
        |text| {
            ["act", "proc", "init"]
                .iter()
                .all(|word| text.lines().any(|line| line.split_whitespace().next() == Some(word)))
                && text.contains(';')
        },
        "export it with `mcrl22lps MODEL | lps2lts - model.aut`",
    ),
    foreign("a linear process of mCRL2", &["lps"], |_| false, "export it with `lps2lts MODEL model.aut`"),
    foreign(
        "a transition system in mCRL2's FSM format",
        &["fsm"],
        is_fsm,
        "convert it with `ltsconvert MODEL model.aut`",
    ),
    foreign(
        "a transition system of mCRL2, or a model for LTSA",
        &["lts"],
        |_| false,
        "convert it with `ltsconvert MODEL model.aut`, or export it from LTSA as .aut",
    ),
    foreign("a BCG graph of CADP", &["bcg"], |_| false, "convert it with `bcg_io MODEL model.aut`"),
    foreign(
        "a LOTOS or LNT specification",
        &["lotos", "lot", "lnt"],
        |_| false,
        "generate its graph with CADP, and convert that with `bcg_io` to .aut",
    ),
    foreign(
        "a state space of LTSmin",
        &["etf", "gcf"],
        |text| has_line(text, "begin state"),
        "convert it to .aut with LTSmin's `etf2lts-seq` or `ltsmin-convert`",
    ),
    foreign("a circuit in AIGER", &["aag", "aig"], |text| text.starts_with("aag "), TO_JSON),
    foreign(
        "a PlantUML or Mermaid diagram",
        &["puml", "mmd"],
        |text| has_line(text, "@startuml") || has_line(text, "stateDiagram"),
        "write it as DOT",
    ),
];

/// Parameters such as `lit(2) Bool "false" "true"`, or none, and two lines of dashes before `1 2 "action"`.
fn is_fsm(text: &str) -> bool {
    let is_parameter = |line: &str| {
        line.split_once('(')
            .and_then(|(_, rest)| rest.split_once(") "))
            .is_some_and(|(count, _)| count.parse::<u32>().is_ok())
    };
    let is_transition =
        |line: &str| line.ends_with('"') && line.split_whitespace().take(2).all(|word| word.parse::<u32>().is_ok());
    let dashes = lines(text).filter(|&line| line == "---").count();
    (dashes >= 1 && lines(text).next().is_some_and(is_parameter))
        || (dashes == 2 && lines(text).last().is_some_and(is_transition))
}

impl Foreign {
    pub fn by_extension(extension: &str) -> Option<&'static Self> {
        FOREIGN.iter().find(|format| format.extensions.contains(&extension))
    }

    pub fn by_content(text: &str) -> Option<&'static Self> {
        let end = (0..=HEAD.min(text.len())).rfind(|&end| text.is_char_boundary(end)).unwrap_or(0);
        FOREIGN.iter().find(|format| (format.fits)(&text[..end]))
    }

    pub fn message(&self) -> String {
        format!("this is {}, which cannot be read: {}", self.name, self.advice)
    }
}
