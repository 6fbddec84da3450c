//! What must hold for any bytes given to a parser: no panic, and what it accepts is usable and
//! reads back. The fuzzer runs this too.

use std::sync::LazyLock;

use branchlearn::{Cnf, Drawing, Formula, Fragment, Initial, Options, Reader, Sample, Sketch, Syntax, check, learn};

pub fn exercise(parser: &str, bytes: &[u8]) {
    match parser {
        "formula" => formula(&String::from_utf8_lossy(bytes)),
        "answer" => {
            static CNF: LazyLock<Cnf> = LazyLock::new(|| Cnf::new(&Sample::default(), &Options::new(), 1).unwrap());
            let decoded = CNF.decode(&String::from_utf8_lossy(bytes));
            assert!(decoded.ok().flatten().is_none_or(|solution| solution.formula.size() == 1));
        }
        // The labels come before an `@`, and the transitions after it.
        "prism" => {
            let folder = tempfile::tempdir().unwrap();
            for (name, part) in ["m.lab", "m.tra"].into_iter().zip(bytes.splitn(2, |&byte| byte == b'@')) {
                std::fs::write(folder.path().join(name), part).unwrap();
            }
            Reader::new().sample(folder.path().join("m.tra")).iter().for_each(sample);
        }
        extension => {
            for name in [&format!("m.{extension}"), "unnamed"] {
                match Reader::new().state_limit(200).parse(name, bytes) {
                    Ok(read) => sample(&read),
                    Err(error) => assert!(error.to_string().starts_with(name)),
                }
            }
        }
    }
}

fn formula(text: &str) {
    let _ = (Formula::from_smv(text), Sketch::from_smv(text));
    let _ = (text.parse::<Sketch>(), text.parse::<Fragment>());
    let Ok(formula) = text.parse::<Formula>() else { return };
    assert_eq!(formula.to_string().parse().as_ref(), Ok(&formula));
    assert!(formula.to_english().ends_with('.'));
    for syntax in [Syntax::Latex, Syntax::Prefix, Syntax::NuSmv, Syntax::Mcmas] {
        let _ = formula.render(syntax, &["0".to_owned(), "a".to_owned()]);
    }
}

fn sample(sample: &Sample) {
    let states = |sample: &Sample| sample.iter().map(|(_, structure)| structure.state_count()).sum::<usize>();
    let texts = [("m.json", Some(sample.to_json())), ("m.sp", sample.to_sp().ok())];
    for (name, text) in texts.into_iter().filter_map(|(name, text)| Some((name, text?))) {
        assert_eq!(states(&Reader::new().parse(name, text.as_bytes()).unwrap()), states(sample));
    }
    if let Some((_, first)) = sample.iter().next() {
        assert_eq!(
            states(&Reader::new().parse("m.dot", Drawing::new(first).to_dot().as_bytes()).unwrap()),
            first.state_count()
        );
    }
    check(&"AG EF EX p".parse().unwrap(), sample, Initial::All).unwrap();
    learn(sample, &Options::new().max_size(0).threads(1)).unwrap();
}
