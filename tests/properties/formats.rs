//! Every format: round trips, dialects, files as people save them, and what is refused.

use branchlearn::{Drawing, Initial, Options, Outcome, Reader, Sample, Structure, check, learn};
use serde_json::Value;

use crate::evidence::random_formula;
use crate::oracle::{Case, for_seeds};

pub fn read(name: &str, bytes: impl AsRef<[u8]>) -> Sample {
    Reader::new().parse(name, bytes.as_ref()).unwrap_or_else(|error| panic!("{error}"))
}

pub fn first(sample: &Sample) -> Structure {
    sample.iter().next().unwrap().1.clone()
}

/// All that a sample says, whatever its order of propositions and moves, and its structures' names.
pub fn content(sample: &Sample) -> Vec<Value> {
    let model = |(side, structure): (_, &Structure)| {
        let mut model: Value = serde_json::from_str(&Sample::new([structure.clone()], []).unwrap().to_json()).unwrap();
        let sort = |list: &mut Value| list.as_array_mut().unwrap().sort_by_key(Value::to_string);
        model["states"].as_array_mut().unwrap().iter_mut().for_each(|state| sort(&mut state["labels"]));
        ["transitions", "propositions"].into_iter().for_each(|key| sort(&mut model[key]));
        model["name"] = format!("{side:?}").into();
        model
    };
    let mut models: Vec<Value> = sample.iter().map(model).collect();
    models.sort_by_key(|model| model["name"].to_string());
    models
}

#[test]
fn what_is_written_reads_back() {
    for_seeds(300, |rng| {
        let mut case = Case::random(rng, 5, 4);
        let side = case.games[rng.usize(..2)].0;
        if rng.u8(..4) == 0 {
            case.games.retain(|entry| entry.0 == side);
        }
        let sample = case.sample();
        assert_eq!(content(&read("", sample.to_json())), content(&sample));
        assert_eq!(content(&read("", sample.to_sp().unwrap())), content(&sample));

        let (model, formula) = (first(&sample), random_formula(rng, case.kind).text(case.kind).parse().unwrap());
        let drawing = Drawing::new(&model).formula(&formula, case.initial).unwrap();
        assert_eq!(content(&read("", drawing.to_dot())), content(&Sample::new([model.clone()], []).unwrap()));
        assert!(drawing.to_svg().ends_with("</svg>\n"));
    });
}

#[test]
fn what_needs_version_2_survives_or_is_refused() {
    let mut refused = 0;
    for_seeds(500, |rng| {
        let case = Case::irregular(rng, 5, 2);
        let sample = Sample::new([first(&case.sample())], []).unwrap();
        let (json, drawing) = (sample.to_json(), Drawing::new(&first(&sample)).to_dot());
        let formulas: Vec<_> =
            (0..10).map(|_| random_formula(rng, case.kind).text(case.kind).parse().unwrap()).collect();
        let verdicts = |sample: &Sample| -> Vec<_> {
            formulas
                .iter()
                .map(|formula| check(formula, sample, Initial::Any).unwrap().verdicts.remove(0).contrary_states)
                .collect()
        };
        for text in [&json, &drawing].into_iter().chain(&sample.to_sp().ok()) {
            assert_eq!(verdicts(&read("", text)), verdicts(&sample), "{text}");
        }
        assert_eq!(sample.to_sp().is_err(), json.contains("\"version\": 2"));
        if sample.to_sp().is_err() {
            let error =
                Reader::new().parse("m", json.replace("\"version\": 2", "\"version\": 1").as_bytes()).unwrap_err();
            assert!(error.to_string().contains("\"version\": 2"), "{error}");
            refused += 1;
        }
    });
    assert!((100..450).contains(&refused), "{refused}");
}

#[test]
fn any_name_survives_or_is_refused() {
    let pieces = [
        "a", "é", "0", "7", " ", ",", ":", ";", "#", "\"", "\\", "\n", "<", "&", "{", "}", "|", "---", "/", "\\n",
        "\u{FEFF}",
    ];
    let mut held = 0;
    for_seeds(600, |rng| {
        let mut name = || (0..rng.usize(..3)).map(|_| pieces[rng.usize(..pieces.len())]).collect::<String>();
        let [state, proposition, agent, action] = [name(), name(), name(), name()];
        let model = match rng.bool() {
            true => Structure::kripke("m").state(&state, [&*proposition]).initial(&state).transition(&state, &state),
            false => Structure::game("m", [agent]).state(&state, [&*proposition]).initial(&state).joint_move(
                &state,
                [&*action],
                &state,
            ),
        };
        let model = model.build().unwrap();
        let sample = Sample::new([model.clone()], []).unwrap();
        assert_eq!(content(&read("m.json", sample.to_json())), content(&sample));
        assert_eq!(content(&read("m.dot", Drawing::new(&model).to_dot())), content(&sample));
        let svg = Drawing::new(&model).to_svg().replace("&lt;", "").replace("&amp;", "").replace("&gt;", "");
        assert!(!svg.contains('&') && svg.matches('<').count() == svg.matches('>').count());
        if let Ok(text) = sample.to_sp() {
            let back = first(&read("m.sp", text));
            assert_eq!((back.propositions().collect::<Vec<_>>(), back.agents()), (vec![&*proposition], model.agents()));
            held += 1;
        }
    });
    assert!(held > 50);
}

const SP: &str = "s\n---\ns:größe\nt:q\n---\ns,t\nt,s\nt,t\n";
const KST: &str = "KS:\nPredicates: größe; q\nStates: s{größe}; t{q}\nInitial: s\ns -> t\nt -> s\nt -> t\n:End\n";
const DOT: &str = "digraph {\n__start0 -> s;\ns [label=\"größe\"];\nt [label=\"t\\n{q}\"];\ns -> t -> s;\nt -> t;\n}\n";
const JSON: &str = r#"{"version": 1, "initial": ["s"],
"states": [{"name": "s", "labels": ["größe"]}, {"name": "t", "labels": ["q"]}],
"transitions": [{"from": "s", "to": "t"}, {"from": "t", "to": "s"}, {"from": "t", "to": "t"}]}
"#;
const AUT: &str = "des (0,2,3)\n(0,\"größe(1, #2)\",1)\n(1,send(a, b),2)\n";

#[test]
fn files_as_people_save_them() {
    assert!([KST, DOT, JSON].iter().all(|text| content(&read("", text)) == content(&read("", SP))));
    for (extension, text) in [("sp", SP), ("kst", KST), ("dot", DOT), ("json", JSON), ("aut", AUT)] {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        let marked = format!("\u{FEFF}{text}");
        let mut variants = vec![
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            text.chars().map(|c| c as u8).collect(),
            marked.into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', " \t\n\n  ").into(),
            text.trim_end().into(),
        ];
        if extension != "json" {
            variants.push(format!("# a comment\n{}", text.replace('\n', " # another\n")).into());
        }
        if extension == "sp" {
            variants.push(text.replace(',', " , ").replace(':', " : ").into());
        }
        for bytes in variants {
            for name in [format!("m.{}", extension.to_uppercase()), "unnamed".to_owned()] {
                assert_eq!(
                    content(&read(&name, &bytes)),
                    content(&read("", text)),
                    "{}",
                    String::from_utf8_lossy(&bytes)
                );
            }
        }
    }
    let huge = read("m.sp", "007\n---\n7:p\n99999999999999999999999:\n---\n7,99999999999999999999999");
    assert_eq!(first(&huge).state_count(), 2);
    assert_eq!(first(&read("m.aut", "des (5,1,99999999999999)\n(5,a,88888888888)")).state_count(), 3);
}

pub fn assert_holds(sample: &Sample, formula: &str) {
    assert!(
        check(&formula.parse().unwrap(), sample, Initial::All).unwrap().is_consistent(),
        "{formula}: {}",
        sample.to_json()
    );
}

#[test]
fn edge_labels_become_states() {
    assert_holds(
        &read("", AUT),
        r#"!"größe(1, #2)" & AX ("größe(1, #2)" & AX ("send(a, b)" & !deadlock & AX AG deadlock))"#,
    );
    let mealy = r#"AX ("in:a" & "out:x/y" & EX "in:b" & EX "in:c" & AX "out:z & z")"#;
    for graph in [
        r#"__start0 -> s [label="ignored"]; t -> t [label="b/z & z\nc / z & z"]; s -> t [label="a / x/y"]"#,
        r#"t; s [color="red"]; s -> t [label=<a<br />x/y>]; t -> t [label=<b | c<br/>z &amp; z>]"#,
        r#"t; s [peripheries=2]; s:n -> t [color=blue][label="a/" + "x/y"]; edge [label=<<TABLE><TR><TD>b</TD><TD>/</TD><TD>z &amp; z</TD></TR><TR><TD>c</TD><TD>/</TD><TD>z &amp; z</TD></TR></TABLE>>]; t -> t"#,
        r#"/* unmarked */ s; subgraph cluster { s -> t [label="a/x/y"] } t -> {t} [label="b/z & z"]; t -> t [label="c/z & z"] // done"#,
    ] {
        assert_holds(&read("m.dot", format!("Digraph \"g\" {{ {graph}\n}}")), mealy);
    }
    let moore = r#"digraph { s [label="s|0"]; t [label="{ t | 1 }", shape=doublecircle]; __start0 -> s; s -> t [label=a]; t -> s [label=b] }"#;
    assert_holds(&read("", moore), r#""out:0" & AX (a & "out:1" & accepting & AX (b & "out:0" & !accepting))"#);
}

#[test]
fn dot_is_read_as_it_is_drawn() {
    let graph = |body: &str| read("m.dot", format!("digraph {{ __start0 -> a [style=invis]; {body} }}"));
    let kripke = |edges: &str| graph(&format!("a [label=p]; b [label=q]; {edges}"));
    assert_holds(&kripke(r#"a -> a; b -> b; a -> b [style="dashed, invis"]"#), "AG p");
    assert_holds(&kripke("a -> b [dir=both]"), "AX (q & AX p)");
    assert_holds(&kripke("b -> a [dir=back]; b -> b"), "AX AG q");

    let automaton = |node: &str| graph(&format!("b [{node}]; a -> b [label=go]; b -> b [label=go]"));
    assert_holds(&automaton(r#"propositions="p, q""#), "AX (go & p & q)");
    assert_holds(&automaton(r#"label="b {p, q}""#), "AX (go & p & q)");
    assert_holds(&automaton(r#"label="{p, q}""#), "AG !(p | q)");
}

#[test]
fn prism_models_are_their_possible_moves() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("chain.tra", "# Transitions (DTMC)\n3 5\n0 1 0.5\n0 2 1/2\n1 1 1\n1 0 0\n2 2 1e0\n");
    write("mdp.TRA", "3 4 4\n0 0 1 1 go\n0 1 2 1 stop\n1 0 1 1\n2 0 2 1\n");
    for name in ["chain.lab", "mdp.LAB"] {
        write(name, "0=\"init\" 1=\"deadlock\" 2=\"the goal\"\n0: 0\n1: 2\n");
    }
    let models = Reader::new().models(folder.path()).unwrap();
    assert_holds(&Sample::new(models.clone(), []).unwrap(), r#"EX AG "the goal" & EX AG !"the goal""#);
    let twins = Sample::new([models[0].clone()], [models[1].clone()]).unwrap();
    assert!(matches!(learn(&twins, &Options::new()).unwrap(), Outcome::NotSeparable(_)));

    let error = |name| Reader::new().sample(folder.path().join(name)).unwrap_err().to_string();
    write("chain.tra", "3 5\n0 1 1\n");
    assert!(error("chain.tra").contains("chain.tra:1: the header declares 5 transitions, but the file has 1"));
    write("alone.tra", "1 1\n0 0 1\n");
    assert!(error("alone.tra").contains("needs a .lab file"));
}

#[test]
fn errors_name_the_line_and_the_cause() {
    let game = |moves: &str| format!("0\n---\n0:\n1:\n---\n{moves}\n---\na,b");
    let crowd: Vec<String> = (0..65).map(|agent| agent.to_string()).collect();
    let wide =
        format!("0\n---\n0:\n---\n0,0:{};{}\n---\n{}", ["0"; 21].join(","), ["1"; 21].join(","), crowd[..21].join(","));
    for (name, text, line, cause) in [
        ("m.sp", "0\n---\n0:p\n---\n0,0\n0,7".to_owned(), 6, "state `7` is not declared"),
        ("m.sp", "0\n---\n0:p\n0:q\n---\n0,0".to_owned(), 4, "declared twice"),
        ("m.sp", "---\n0:p\n---\n0,0".to_owned(), 1, "no initial state"),
        ("m.sp", "0\n---\n0:p\n---\n0,0:1".to_owned(), 5, "no section of agents"),
        ("m.sp", game("1,1:0,0\n0,1:0,0;1,1\n0,0:0,1"), 7, "no move for the joint action (a=1, b=0)"),
        ("m.sp", game("0,1:0,0\n0,0:0,0"), 7, "has two targets"),
        ("m.sp", game("0,1:0"), 6, "1 action(s), but there are 2 agent(s)"),
        ("m.sp", format!("{SP}---\n---\n{}", game("0,1:0,0")), 11, "is a game over the agents a, b, but"),
        ("m.sp", format!("0\n---\n0:\n---\n---\n{}", crowd.join(",")), 6, "more than 64 agents"),
        ("m.sp", wide, 5, "joint actions at one state"),
        ("m.kst", KST.replace("t{q}", "t{z}"), 3, "`z` is not among the predicates"),
        ("m.kst", KST.replace(":End", ""), 7, "without `:End`"),
        ("m.aut", AUT.replace("0,2,3", "0,3,3"), 1, "declares 3 transitions, but the file has 2"),
        ("m.aut", AUT.replace("0,2,3", "0,2,2"), 3, "there is no state 2"),
        ("m.dot", DOT.replace("t -> t", "t -> -> t"), 6, "not valid DOT"),
        ("m.dot", DOT.replace("t -> t;", "t -> t [dir=none];"), 6, "has no direction"),
        ("m.dot", "graph { a -- b }".to_owned(), 1, "undirected"),
        ("m.dot", format!("digraph {}", "{".repeat(100_000)), 1, "nested more than"),
        (
            "m.json",
            JSON.replace("\"labels\": [\"q\"]", "\"label\": []"),
            2,
            "unknown key `label`, expected `name` or `labels`",
        ),
        ("m.json", JSON.replace("\"to\": \"s\"", "\"to\": \"u\""), 3, "state `u` is not declared"),
        (
            "m.json",
            JSON.replace("\"version\": 1", "\"version\": 4, \"new\": 0"),
            1,
            "versions 1 to 3 of the format, not 4",
        ),
        (
            "m.json",
            format!("{{\"version\": 1,\n\"positive\": [\n{}]}}", JSON.replace("\"from\"", "\"form\"")),
            5,
            "unknown key `form`",
        ),
        ("m", "\n\nhello".to_owned(), 3, "none of"),
    ] {
        let error = Reader::new().parse(name, text.as_bytes()).unwrap_err();
        assert!(
            (error.file(), error.line()) == (name, Some(line)) && error.kind().to_string().contains(cause),
            "{error}"
        );
        let shown = text.lines().nth(line - 1).unwrap();
        assert!(shown.len() > 80 || error.to_string().ends_with(shown), "{error}");
    }
}
