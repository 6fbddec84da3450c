//! The DOT parser against Graphviz, on random graphs.

use std::io::Write;
use std::process::{Command, Stdio};

use branchlearn::{Dialect, Reader};
use fastrand::Rng;

use crate::formats::content;
use crate::oracle::for_seeds;

/// Writes each node and edge as Graphviz has understood it.
const FLATTEN: &str = r#"
    BEG_G { printf("digraph {\n"); setDflt($G, "N", "unused", ""); }
    N { printf("\"%s\" [propositions=\"%s\"];\n", $.name, hasAttr($, "propositions") ? aget($, "propositions") : ""); }
    E { printf("\"%s\" -> \"%s\" [label=\"%s\"];\n", $.tail.name, $.head.name, hasAttr($, "label") ? aget($, "label") : ""); }
    END_G { printf("}\n"); }"#;

const NAMES: [&str; 6] = ["a", "b", "c d", "-1.5", "é", "7"];

fn pick<'a>(rng: &mut Rng, options: &[&'a str]) -> &'a str {
    options[rng.usize(..options.len())]
}

fn nodes(rng: &mut Rng) -> String {
    let spellings =
        ["a", "\"a\"", "b", "b:port", "b:port:n", "\"c d\"", "\"c\" + \" d\"", "\"c \\\nd\"", "-1.5", "é", "7"];
    (0..rng.usize(1..3)).map(|_| pick(rng, &spellings)).collect::<Vec<_>>().join(", ")
}

fn attributes(rng: &mut Rng, key: &str, has_keys: bool) -> String {
    let list = |rng: &mut Rng| {
        let other = pick(rng, &["", "weight=2,", "color=blue;", if has_keys { "key=k " } else { "" }]);
        format!("[{other}{key}={}]", pick(rng, &["p", "\"q\"", "r", "\"\""]))
    };
    (0..rng.usize(1..3)).map(|_| list(rng)).collect()
}

fn subgraph(rng: &mut Rng, depth: usize, is_strict: bool) -> String {
    format!(
        "{}{{ {} }}",
        pick(rng, &["", "subgraph ", "subgraph s ", "SubGraph t "]),
        statements(rng, depth + 1, is_strict)
    )
}

fn statements(rng: &mut Rng, depth: usize, is_strict: bool) -> String {
    let end = |rng: &mut Rng| if depth < 2 && rng.u8(..4) == 0 { subgraph(rng, depth, is_strict) } else { nodes(rng) };
    let statement = |rng: &mut Rng| match rng.u8(..9) {
        0 => format!("node {}", attributes(rng, "propositions", false)),
        1 => format!("edge {}", attributes(rng, "label", false)),
        2 => format!("{} {}", nodes(rng), attributes(rng, "propositions", false)),
        3 => end(rng),
        4 => "label = title".to_owned(),
        _ => {
            let ends = (0..rng.usize(2..4)).map(|_| end(rng)).collect::<Vec<_>>().join(" -> ");
            ends + &if rng.bool() { attributes(rng, "label", !is_strict) } else { String::new() }
        }
    };
    (0..rng.usize(1..6)).map(|_| statement(rng) + pick(rng, &[";", "\n", " /* c */ ", " // c\n", ";\n# c\n"])).collect()
}

#[test]
#[ignore = "needs Graphviz"]
fn random_graphs_are_read_as_graphviz_reads_them() {
    for_seeds(400, |rng| {
        let is_strict = rng.u8(..3) == 0;
        let text =
            format!("{}digraph g {{ a; {} }}", if is_strict { "strict " } else { "" }, statements(rng, 0, is_strict));
        let mut gvpr = Command::new("gvpr").arg(FLATTEN).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        gvpr.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
        let flat = gvpr.wait_with_output().unwrap().stdout;
        let read = |bytes: &[u8]| {
            let mut models = content(&Reader::new().dialect(Dialect::Lts).start(NAMES).parse("m.dot", bytes).unwrap());
            for key in ["states", "initial"] {
                models[0][key].as_array_mut().unwrap().sort_by_key(ToString::to_string);
            }
            models
        };
        assert_eq!(read(text.as_bytes()), read(&flat), "{text}\n{}", String::from_utf8_lossy(&flat));
    });
}
