//! What each producer of DOT and of explicit files writes.

use branchlearn::{Dialect, Reader, Sample, Structure};

use crate::formats::{assert_holds, first, read};

#[test]
fn each_dialect_is_known_by_its_content() {
    let started = |body: &str| format!("digraph g {{ __start0 -> s; {body} }}");
    for (dialect, text, formula) in [
        ("kripke", started(r#"s [shape=record, label="{<p> s|{a \| b|c}}"]; s -> s"#), r#""a | b" & c"#),
        ("kripke", started(r#"s [label="s\nx = {1, 2}\l&alpha;"]; s -> s"#), r#""x = {1, 2}" & "α""#),
        ("dfa", started(r#"s [shape=doublecircle]; s -> s [label="0\n1"]"#), r#"accepting & EX "0" & EX "1""#),
        ("dfa", started("t [shape=doublecircle]; s -> t [label=1]; s -> s [label=0]; t -> t [label=1]"), r#"EX "0" & EX "1""#),
        ("lts", started(r#"s -> s [label="open the\nfront door"]"#), r#"AX "open the front door""#),
        ("lts", started(r#"s -> s [label="port:80"]"#), r#"AX "port:80""#),
        ("mealy", started(r#"s -> s [label="0/1"]; s -> s [label="1/1"]"#), r#"AX "out:1" & EX "in:0""#),
        ("mealy", started(r#"s -> s [label="get(a/b) /\nok"]"#), r#"AX ("in:get(a/b)" & "out:ok")"#),
        ("moore", started(r#"s [label="0 / on"]; s -> s [label=a]"#), r#"AG "out:on""#),
        ("markov-chain", started(r#"s [label=dry]; t [label=wet]; s -> s [label="1/3"]; s -> t [label="2/3"]; t -> t [label=1]"#), r#""out:dry" & EX AG "out:wet""#),
        ("mdp", started(r#"s [label=idle]; s -> s [label="go : 1.0"]; s -> t [label="go : 0.0"]"#), r#"AG "out:idle" & AX go"#),
        ("stochastic-mealy", started(r#"s -> s [label="a/x:0.33"]; s -> s [label="a/y:0.67"]"#), r#"AX "in:a" & EX "out:x" & EX "out:y""#),
        (
            "tlc",
            r#"strict digraph DiskGraph { 1 [label="/\\ x = [ a |-> 1,\n  b |-> 2 ]\n/\\ y = 0",style = filled]
               1 -> -2 [label="A"]; 1 -> -2 [label="B"]; -2 [label="/\\ x = 0\n/\\ y = 1",style = filled, fillcolor=lightyellow]; }"#.to_owned(),
            r#""x = [ a |-> 1, b |-> 2 ]" & EX A_ & EX B & AX "y = 1""#,
        ),
        ("prism", r#"digraph DTMC { node [label="",shape="box"]; 0 [label="0\n(0,true)"]; 0 -> 1 [label="1.0"]; 1 -> 1 [label="1.0"] }"#.to_owned(), r#""(0,true)" & AX !"(0,true)""#),
        ("prism", r#"digraph LTS { node [shape=box]; 0 -> 1 [label="0:go"]; 1 -> 1 [label="0"] }"#.to_owned(), "AX (go & AX !go)"),
        ("storm", "digraph model { 0 [label=\"0: {}\"]; 1 [label=\"1[s=1\t& d=0]: {a,\ninit}\"]; 1 -> 0 [label=\"(p)/(1)\"]; 1 -> 1 [label=\"0\"]; 0 -> 0 [label=\"1\"] }".to_owned(), "a & AX !a"),
        ("mcrl2", r#"digraph G { center = TRUE; mclimit = 10.0; nodesep = 0.05; S0; S1 [peripheries=2]; S1 -> S0 [label="div(1/2)/x"] }"#.to_owned(), r#"!accepting & AX "div(1/2)/x""#),
        ("ltsmin", r#"digraph { node [shape=point]; 1 [color=red]; 1 -> 0 [label="a/b"] }"#.to_owned(), r#"AX "a/b""#),
    ] {
        let sample = read("m.dot", &text);
        assert_eq!(first(&sample).summary().dialect, Some(dialect), "{text}");
        assert_holds(&sample, &formula.replace("A_", "\"A\""));
        let forced = Dialect::ALL.iter().find(|forced| forced.name() == dialect).unwrap();
        assert_eq!(Reader::new().dialect(*forced).parse("m.dot", text.as_bytes()).unwrap().to_json(), sample.to_json());
    }
}

fn in_folder(files: &[(&str, &str)]) -> Vec<Structure> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    Reader::new().models(folder.path()).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn the_files_of_a_sample_are_read_alike() {
    for (bodies, dialect) in [
        ([r#"s -> s [label="a/x"]"#, r#"s -> s [label="a/x"]; s -> s [label=b]"#], "lts"),
        ([r#"s -> s [label="a:1"]"#, r#"s -> s [label="a:0.5"]; s -> t [label="a:0.5"]"#], "mdp"),
        (["s", r#"s -> s [label="a/x"]"#], "mealy"),
    ] {
        let [a, b] = bodies.map(|body| format!("digraph {{ __start0 -> s; {body} }}"));
        assert!(
            in_folder(&[("a.dot", &a), ("b.dot", &b)]).iter().all(|model| model.summary().dialect == Some(dialect)),
            "{bodies:?}"
        );
    }
}

#[test]
fn every_form_of_explicit_file_gives_the_same_moves() {
    let (prism, storm) = ("0=\"init\" 1=\"goal\"\n0: 0\n1: 1\n", "#DECLARATION\ninit goal\n#END\n1 goal\n0 init\n");
    for (transitions, labels) in [
        ("dtmc\n0 1 0.5\n0 2 0.5\n1 0 0\n1 1 1\n2 2 1", storm),
        ("ma\n0 !\n* 1 2\n0 a\n* 2 1\n1 b\n* 1 1\n2 !\n* 2 3", storm),
        ("STATES 3\nTRANSITIONS 4\n1 2 0.5\n1 3 0.5\n2 2 1\n3 3 1", "#DECLARATION\ninit goal\n#END\n1 init\n2 goal"),
        ("3 4\n0 1 [0.1, 0.9]\n0 2 [0.1,0.9] a\n1 1 1\n2 2 1", prism),
        ("3 4 4\n0 1:1 a\n0 1:2 b\n1 1:1\n2 1:2", prism),
        ("3 4 4\n0 0 1 a\n0 1 2 b\n1 0 1\n2 0 2", prism),
        ("3:2 4 4\n0:0 0 1 1 a\n0:0 1 2 1 b\n1:1 0 1 1\n2:0 0 2 1", prism),
        (
            &format!(
                "# Transitions (DTMC)\n3 4\n0 1 .5\n0 2 .5\n1 1 1\n2 2 1\n\n# Labels\n{prism}\n# States\n(x)\n0:(0)"
            ),
            "",
        ),
    ] {
        let models = in_folder(&[("m.tra", transitions), ("m.lab", labels)]);
        assert_eq!((models[0].summary().states, models[0].summary().transitions), (3, 4), "{transitions}");
        assert_holds(&Sample::new(models, []).unwrap(), "!goal & EX AG goal & EX AG !goal");
    }
    assert_holds(&read("m.aut", "des (0 1/2 1,2,3)\n(0,a,2 1/3 0)\n(1,a,2 1/3 0)"), "EX (a & AX deadlock) & EX EX a");
}

#[test]
fn a_known_format_that_is_not_read_is_named() {
    for (name, text, format) in [
        ("m.xml", "<?xml version=\"1.0\"?>\n<graphml></graphml>", "GraphML"),
        ("m", "/* two */\nactive proctype p() { skip }", "Promela"),
        ("m.json", "{\"jani-version\": 1}", "JANI"),
        ("m.dot", "HOA: v1\n--BODY--", "HOA"),
        ("m.bcg", "\u{1}\u{2}\0\0", "bcg_io"),
    ] {
        let error = Reader::new().parse(name, text.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(format), "{error}");
    }
}
