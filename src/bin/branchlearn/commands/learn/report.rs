//! The results of `learn`, as text and as JSON.

use branchlearn::{Approximation, Cause, Solution};
use serde_json::{Value, json};

use super::args::Args;
use super::state::{Ending, Found, State};
use crate::exit::Failure;
use crate::explanation::Account;
use crate::output::print_lines;
use crate::present::{object, reason_json, stats_json, stop_json, verdict_json};

fn account(args: &Args, state: &State, solution: &Solution) -> Result<Option<Account>, Failure> {
    args.explain.then(|| Account::new(&solution.formula, &state.sample, args.question.reading.initial())).transpose()
}

fn print_solution(args: &Args, state: &State, solution: &Solution, remark: &str) -> Result<(), Failure> {
    let mut lines = args.style.solution_lines(solution, &state.sample, remark)?;
    lines.extend(account(args, state, solution)?.iter().flat_map(Account::lines).map(|line| args.style.note(&line)));
    print_lines(&lines)
}

pub fn print_found(args: &Args, state: &State, already: usize) -> Result<(), Failure> {
    for (index, Found { solution, is_redundant }) in state.found.iter().enumerate().skip(already) {
        let size = solution.formula.size();
        let minimal = if Some(size) == state.minimal_size { ", minimal" } else { "" };
        let redundant = if *is_redundant {
            ", redundant: a part can be dropped, and --irredundant skips such formulas"
        } else {
            ""
        };
        let remark = format!("size {size}{minimal}{redundant}");
        if index > 0 {
            print_lines(&[String::new()])?;
        }
        print_solution(args, state, solution, &remark)?;
    }
    Ok(())
}

pub fn print_ending(args: &Args, state: &State, ending: &Ending) -> Result<(), Failure> {
    let (bound, is_first) = (state.lower_bound.unwrap_or(1), state.minimal_size.is_none());
    let limit = args.search.max_size.unwrap_or(bound - 1);
    let text = match (ending, &state.best) {
        (Ending::Enough, _) | (Ending::Stalled, None) => return Ok(()),
        (Ending::Stalled, Some(best)) => {
            return print_solution(
                args,
                state,
                best,
                &format!("size {}, consistent; none below {bound}", best.formula.size()),
            );
        }
        (Ending::NoMore(reason), _) if is_first => {
            let is_smv = state.sample.iter().any(|(_, structure)| structure.summary().format == Some("smv"));
            let scope = "\nThat is for the propositions that `inspect` lists; --atoms adds others, such as 'x = 300'.";
            format!("not separable: {reason}{}", if is_smv && reason.cause != Cause::Vacuous { scope } else { "" })
        }
        (Ending::NoMore(reason), _) => format!("\nno more: {reason}"),
        (Ending::SizeLimit, _) if is_first => format!("no formula up to size {limit}"),
        (Ending::SizeLimit, _) => format!("\nno more up to size {limit}"),
        (Ending::Stopped(reason), Some(best)) if is_first => {
            return print_solution(
                args,
                state,
                best,
                &format!("size {}; none below {bound} (stopped: {reason})", best.formula.size()),
            );
        }
        (Ending::Stopped(reason), _) if is_first => {
            format!("no formula found yet; none below {bound} (stopped: {reason})")
        }
        (Ending::Stopped(reason), _) => format!("\nno more below size {bound} (stopped: {reason})"),
    };
    print_lines(&[args.style.note(&text)])
}

/// The formulas that are not the answer. Where the output is meant for another tool they are comments.
pub fn print_approximations(args: &Args, state: &State) -> Result<(), Failure> {
    let text = |approximation: &Approximation| args.style.formula_lines(&approximation.formula, &state.sample);
    let mut lines: Vec<String> = Vec::new();
    if let Some(approximation @ Approximation { formula, errors, .. }) = &state.approximation {
        let (size, plural) = (formula.size(), if *errors == 1 { "" } else { "s" });
        let memorises = if state.best.is_some() { "That formula only memorises the sample. " } else { "" };
        lines.push(format!(
            "\n{memorises}The best small formula has size {size}, and gets {errors} example{plural} wrong:"
        ));
        lines.extend(text(approximation)?);
    }
    if !state.front.is_empty() {
        lines.push("\nsize  errors  formula".to_owned());
    }
    for point in &state.front {
        let formula = text(point)?.join("\n").replace('\n', "\n              ");
        lines.push(format!("{:>4}  {:>6}  {formula}", point.formula.size(), point.errors));
    }
    print_lines(&lines.iter().map(|line| args.style.note(line)).collect::<Vec<_>>())
}

pub fn json(args: &Args, state: &State, ending: &Ending, status: &str, seconds: f64) -> Result<Value, Failure> {
    let describe = |solution: Option<&Solution>| -> Result<_, Failure> {
        let mut fields = args.style.solution_json(solution, &state.sample)?;
        fields.extend(
            solution
                .map(|solution| account(args, state, solution))
                .transpose()?
                .flatten()
                .iter()
                .flat_map(Account::json),
        );
        Ok(fields)
    };
    let (first, is_open) =
        (state.found.first().map(|found| &found.solution), matches!(ending, Ending::Stopped(_) | Ending::Stalled));
    let mut fields = object(json!({"status": status}));
    fields.extend(describe(first.or(state.best.as_ref().filter(|_| is_open)))?);
    let lower_bound = match (state.minimal_size, ending) {
        (Some(size), _) => Some(size),
        (None, Ending::NoMore(_)) => None,
        _ => state.lower_bound.or(Some(1)),
    };
    fields.insert("lower_bound".into(), json!(lower_bound));
    match ending {
        Ending::NoMore(reason) if state.minimal_size.is_none() => fields.extend(reason_json(reason)),
        Ending::Stopped(reason) => fields.extend(stop_json(*reason)),
        _ => {}
    }
    let approximation = |approximation: &Approximation| -> Result<Value, Failure> {
        let mut fields = args.style.formula_json(Some(&approximation.formula), &state.sample)?;
        fields.insert("errors".into(), approximation.errors.into());
        fields.insert("mistakes".into(), approximation.mistakes.iter().map(verdict_json).collect());
        Ok(fields.into())
    };
    if is_open {
        fields.insert("memorises".into(), (state.best.is_some() && state.approximation.is_some()).into());
        fields.insert("approximation".into(), state.approximation.as_ref().map(approximation).transpose()?.into());
    }
    if args.front {
        fields.insert("front".into(), state.front.iter().map(approximation).collect::<Result<Value, _>>()?);
    }
    if args.count.is_some() {
        let formulas = state.found.iter().map(|found| {
            let mut fields = describe(Some(&found.solution))?;
            fields.insert("redundant".into(), found.is_redundant.into());
            Ok(Value::Object(fields))
        });
        fields.insert("formulas".into(), formulas.collect::<Result<Value, Failure>>()?);
        fields.insert("exhausted".into(), matches!(ending, Ending::NoMore(_)).into());
    }
    fields.insert("stats".into(), stats_json(&state.stats, seconds));
    Ok(fields.into())
}
