//! Reading and writing formulas.

use branchlearn::{Formula, FormulaError, Reader, Sketch, Syntax};

use crate::evidence::random_formula;
use crate::oracle::{Case, Kind, Tree, for_seeds};

fn parse(text: &str) -> Formula {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn agents(names: &[&str]) -> Vec<String> {
    names.iter().copied().map(String::from).collect()
}

#[test]
fn printing_and_reading_back_gives_the_same_dag() {
    for_seeds(1000, |rng| {
        let kind = Kind::random(rng);
        let tree = random_formula(rng, kind);
        let formula = parse(&tree.text(kind));
        assert_eq!(formula.size(), tree.subtrees().len());
        assert_eq!(Tree::of(&formula, kind), tree);
        let agents = if kind == Kind::Kripke { Vec::new() } else { agents(&["0", "1", "2"]) };
        let prefix = (!formula.to_string().contains(['W', 'R'])).then_some(Syntax::Prefix);
        for syntax in [Syntax::Native, Syntax::Unicode].into_iter().chain(prefix) {
            assert_eq!(parse(&formula.render(syntax, &agents).unwrap().text), formula);
        }
    });
}

#[test]
fn spellings_and_precedences() {
    for (written, printed) in [
        ("AG(req->AF grant)", "AG (req -> AF grant)"),
        ("E[p U AX q]", "E[p U AX q]"),
        ("A (p & q U r)", "A[(p & q) U r]"),
        ("<<1, 0>>F p", "<<0,1>>F p"),
        ("<<train>>[p U q]", "<<train>>(p U q)"),
        (r#"<<>>G !"out:RST(0)""#, r#"<<>>G !"out:RST(0)""#),
        ("let d1 = EX p & q in AX d1 | EF d1", "AX (EX p & q) | EF (EX p & q)"),
        ("(let p = q in p) & p", "q & p"),
        ("<01>U(p,q)", "<<0,1>>(p U q)"),
        ("<>G(->(&(p,!(q)),<1>G(p)))", "<<>>G (p & !q -> <<1>>G p)"),
        ("∀□(p → ¬q ∨ ⊥)", "AG (p -> !q | false)"),
        ("A[G p & q]", "AG (p & q)"),
        ("((a | b) | (c & d)) -> (e -> f)", "a | b | c & d -> e -> f"),
        ("(a -> b) -> a & (b & c)", "(a -> b) -> a & (b & c)"),
        (r#""AG" & "a\"b\\" & "1" & größe & "\u{1b}""#, r#""AG" & "a\"b\\" & "1" & größe & "\u{1b}""#),
    ] {
        assert_eq!(parse(written).to_string(), printed);
        assert_eq!(parse(printed), parse(written));
    }
}

#[test]
fn let_appears_only_where_sharing_would_blow_up() {
    let doubled =
        |times| parse(&(0..times).fold("d1".to_owned(), |inner, _| format!("let x = {inner} in AX x & EX x")));
    assert!(!doubled(4).to_string().contains("let"));
    let large = doubled(80);
    assert!(large.to_string().starts_with("let d2 = ") && large.to_string().len() < 4000);
    assert_eq!(parse(&large.to_string()), large);
    assert!(matches!(large.render(Syntax::NuSmv, &[]), Err(FormulaError::Inexpressible { .. })));
}

#[test]
fn errors_name_the_column_and_the_cause() {
    for (text, expected) in [
        ("", "column 1: expected a formula, but the formula ends here"),
        ("AG (p", "column 6: expected `)`, but the formula ends here"),
        ("p q", "column 3: expected `&`, `|`, `->` or the end, found `q`"),
        ("G p", "column 1: `G` needs a quantifier: AG, EG or <<agents>>G"),
        ("p U q", "column 3: `U` needs a quantifier: A[p U q], E[p U q] or <<agents>>(p U q)"),
        ("é & \"q", "column 5: this quote is never closed"),
        ("EF in:a", "column 4: expected a formula, found `in`"),
        ("AG P>=0.9 [F done]", "column 4: this is PCTL"),
        ("nu X. [true]X", "column 1: this is the mu-calculus"),
        ("AG \u{200B}p", "column 4: unexpected `<U+200B>`"),
        ("AG ?", "column 4: `?` belongs in a sketch, not in a formula"),
    ] {
        assert!(text.parse::<Formula>().unwrap_err().to_string().starts_with(expected), "{text}");
    }
    assert!("?:state".parse::<Sketch>().is_err());
    let crowd: Vec<String> = (0..65).map(|agent| agent.to_string()).collect();
    assert!(format!("<<{}>>X p", crowd.join(",")).parse::<Formula>().unwrap_err().to_string().contains("64 agents"));
}

#[test]
fn other_tools_get_their_own_grammar_and_names() {
    let render = |text, syntax, names: &[&str]| parse(text).render(syntax, &agents(names));
    let nusmv = render(r#"AG ("in:a" -> A[in_a U !next & true])"#, Syntax::NuSmv, &[]).unwrap();
    assert_eq!(nusmv.text, "CTLSPEC AG (in_a_2 -> A[in_a U (!p_next & TRUE)]);");
    assert_eq!(nusmv.renamed, [("in:a".into(), "in_a_2".into()), ("next".into(), "p_next".into())]);
    assert_eq!(render("<<a,b>>X <<>>F p", Syntax::NuSmv, &["a", "b"]).unwrap().text, "CTLSPEC EX AF p;");
    assert!(render("<<a>>X p", Syntax::NuSmv, &["a", "b"]).is_err());

    assert_eq!(
        render("<<>>G (K | <<0,gate>>(p U <<gate>>X p))", Syntax::Mcmas, &["0", "gate"]).unwrap().text,
        "Groups\n  g1 = {gate};\n  g2 = {agent_0, gate};\nend Groups\n\nFormulae\n  AG (p_K or <g2>(p U <g1>X p));\nend Formulae"
    );
    assert_eq!(render("<<train>>(p U req)", Syntax::Prefix, &["gate", "train"]).unwrap().text, "<1>U(p,q)");
    assert_eq!(
        render(r#"EX "a_\\{%}""#, Syntax::Latex, &[]).unwrap().text,
        r"\mathbf{E}\mathbf{X}\,\textit{a\_\textbackslash{}\{\%\}}"
    );
}

#[test]
fn english() {
    for (formula, sentence) in [
        ("AG !(a.state = critical & n <= 3)", "It is never the case that a.state is critical and n is at most 3."),
        ("EF (!(n <= 3) & !a.on)", "It is possible to reach a state where n is greater than 3 and a.on does not hold."),
    ] {
        assert_eq!(Formula::from_smv(formula).unwrap().to_english(), sentence);
    }
    assert_eq!(
        parse("AG (req -> AF !busy)").to_english(),
        "In every reachable state, if req holds, then on every path, eventually busy does not hold."
    );
    assert_eq!(
        parse("p & <<a,b>>X q").to_english(),
        "p holds and (agents a and b can together ensure that in the next state q holds)."
    );
}

#[test]
fn w_and_r_are_operators_only_between_two_operands() {
    let formula: Formula = "A[W W R] & E[R R W] & AW".parse().unwrap();
    assert_eq!((formula.to_string().as_str(), formula.propositions().count()), ("A[W W R] & E[R R W] & AW", 3));
    let weak = parse("A[!b W a]").render(Syntax::NuSmv, &[]).unwrap();
    assert_eq!((&*weak.text, &weak.notes[..]), ("CTLSPEC !E[!a U (b & !a)];", &["that is: A[!b W a]".to_owned()][..]));
    assert!(parse("<<a>>(p U q)").render(Syntax::Mcmas, &agents(&["a", "b"])).unwrap().notes[0].contains("-atlk 1"));
    assert!(parse("<<a>>(p W q)").render(Syntax::Mcmas, &agents(&["a", "b"])).is_err());
}

#[test]
fn a_syntax_without_w_and_r_says_the_same_in_other_words() {
    for_seeds(1000, |rng| {
        let case = Case::any(rng, 6, 3);
        let (tree, sample) = (random_formula(rng, case.kind), case.sample());
        let formula: Formula = tree.text(case.kind).parse().unwrap();
        match formula.render_for(Syntax::Prefix, &sample) {
            Ok(prefix) => {
                let verdicts = |formula| branchlearn::check(formula, &sample, case.initial).unwrap();
                assert!(!prefix.text.contains(['W', 'R']));
                assert_eq!(verdicts(&prefix.text.parse().unwrap()), verdicts(&formula), "{formula}");
            }
            Err(_) => assert!(case.kind != Kind::Kripke && formula.to_string().contains(['W', 'R'])),
        }
    });
}

#[test]
fn the_text_for_nusmv_reads_back_as_the_same_formula() {
    let model = "MODULE main VAR x : 0..2; b : boolean;";
    let sample = Reader::new().atoms(["x <= 1", "b xor x = 1"]).parse("m.smv", model.as_bytes()).unwrap();
    let text = |formula| Formula::from_smv(formula).unwrap().render_for(Syntax::NuSmv, &sample).unwrap().text;
    assert_eq!(text("AG (AF (!b))"), "CTLSPEC AG AF !b;");
    assert_eq!(
        text("AG (!(x = 0) -> EX !(x <= 1) & !(b xor x = 1))"),
        "CTLSPEC AG (x != 0 -> EX x > 1 & !(b xor x = 1));"
    );
    for_seeds(1000, |rng| {
        let formula =
            parse(&random_formula(rng, Kind::Kripke).text(Kind::Kripke).replace(" W ", " U ").replace(" R ", " U "));
        let written = formula.render(Syntax::NuSmv, &[]).unwrap().text;
        assert_eq!(Formula::from_smv(&written).unwrap(), formula, "{written}");
    });
}
