//! A scene as DOT. Labels are for people; the exact names travel as JSON in attributes that
//! Graphviz ignores.

use serde_json::{Value, json};

use super::scene::Scene;
use super::{HOLDS, INK, PATH, PLAIN};
use crate::io::escape_controls;

fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"")
}

fn label(lines: &[String]) -> String {
    // Graphviz reads entities in labels.
    format!(
        "label=\"{}\"",
        lines.iter().map(|line| escaped(line).replace('&', "&amp;")).collect::<Vec<_>>().join("\\n")
    )
}

fn data(key: &str, value: &Value) -> String {
    format!(", {key}=\"{}\"", escaped(&escape_controls(value.to_string())))
}

pub(super) fn write(scene: &Scene) -> String {
    let kind = if scene.is_excerpt { "excerpt" } else { "model" };
    let agents = if scene.agents.is_empty() { String::new() } else { data("agents", &json!(scene.agents)) };
    let extras: Value = scene.extras.iter().cloned().collect();
    let extras = if scene.extras.is_empty() { String::new() } else { data("extras", &extras) };
    let highlight = |is_on_path| if is_on_path { format!(", color=\"{PATH}\", penwidth=2") } else { String::new() };
    let mut lines = vec![
        format!(
            "graph [{}, labelloc=t, fontname=Helvetica, branchlearn={kind}{agents}{extras}]",
            label(&scene.caption)
        ),
        format!(
            "node [shape=box, style=\"rounded,filled\", fillcolor=\"{PLAIN}\", color=\"{INK}\", fontname=Helvetica]"
        ),
        format!("edge [color=\"{INK}\", fontname=Helvetica, fontsize=11]"),
    ];
    for (index, vertex) in scene.vertices.iter().enumerate() {
        let fill = if vertex.holds { format!(", fillcolor=\"{HOLDS}\"") } else { String::new() };
        let exact = data("state", &json!(vertex.name)) + &data("propositions", &json!(vertex.propositions));
        lines.push(format!("n{index} [{}{fill}{}{exact}]", label(&vertex.text), highlight(vertex.is_on_path)));
    }
    let initial = scene.vertices.iter().enumerate().filter(|(_, vertex)| vertex.is_initial);
    for (marker, (index, _)) in initial.enumerate() {
        lines.extend([format!("__start{marker} [label=\"\", shape=point]"), format!("__start{marker} -> n{index}")]);
    }
    for arc in &scene.arcs {
        let moves = if arc.moves.is_empty() { String::new() } else { data("moves", &json!(arc.moves)) };
        lines.push(format!(
            "n{} -> n{} [{}{}{moves}]",
            arc.source,
            arc.target,
            label(&arc.text),
            highlight(arc.is_on_path)
        ));
    }
    format!("digraph model {{\n  {};\n}}\n", lines.join(";\n  "))
}
