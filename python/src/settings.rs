//! From a call's keywords, as a JSON object, to the library's builders. The package checks which call takes which.

use std::num::NonZeroUsize;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use branchlearn::{
    Backend, Dialect, Encoding, Engine, Format, Fragment, Generator, Initial, Negation, Options, Reader, Request,
    StructureKind, Syntax, split_list,
};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::failure::Fault;
use crate::memory::{default_limit, parse_size};

fn choose<T: Copy>(keyword: &str, name: &str, choices: &[(&str, T)]) -> Result<T, Fault> {
    let chosen = choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(name));
    chosen.map(|choice| choice.1).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        Fault::usage(format!("{keyword}: {name:?} is none of {}", names.join(", ")))
    })
}

pub fn syntax(name: &str) -> Result<Syntax, Fault> {
    use Syntax::{Latex, Mcmas, Native, NuSmv, Prefix, Unicode};
    let own = [("native", Native), ("unicode", Unicode), ("latex", Latex)];
    choose("syntax", name, &[own, [("prefix", Prefix), ("nusmv", NuSmv), ("mcmas", Mcmas)]].concat())
}

pub fn format(name: &str) -> Result<Format, Fault> {
    let extension = Format::from_path(format!("model.{name}"));
    extension
        .ok_or_else(|| Fault::usage(format!("format: {name:?} is none of sp, json, kst, dot, aut, tra, smv, ispl")))
}

pub struct Settings(Map<String, Value>);

impl Settings {
    pub fn parse(json: &str) -> Result<Self, Fault> {
        serde_json::from_str(json).map(Self).map_err(|error| Fault::usage(format!("a keyword is not valid: {error}")))
    }

    pub fn get<T: DeserializeOwned>(&self, keyword: &str) -> Result<Option<T>, Fault> {
        let value = self.0.get(keyword).filter(|value| !value.is_null());
        value.map(T::deserialize).transpose().map_err(|error| {
            let cause = error.to_string().replace("usize", "count").replace("u64", "count").replace("f64", "a number");
            Fault::usage(format!(
                "{keyword}: {}",
                cause.replace("expected count", "expected a whole number, 0 or more")
            ))
        })
    }

    pub fn text(&self, keyword: &str) -> Result<Option<String>, Fault> {
        self.get(keyword)
    }

    /// Passes the keyword's value to a builder's method, if it is given.
    pub fn set<B, T: DeserializeOwned>(&self, builder: B, keyword: &str, set: fn(B, T) -> B) -> Result<B, Fault> {
        Ok(self.get(keyword)?.into_iter().fold(builder, set))
    }

    fn choice<T: Copy>(&self, keyword: &str, choices: &[(&str, T)]) -> Result<Option<T>, Fault> {
        self.text(keyword)?.map(|name| choose(keyword, &name, choices)).transpose()
    }

    /// A list, or one text with commas.
    fn list(&self, keyword: &str) -> Result<Option<Vec<String>>, Fault> {
        match self.0.get(keyword) {
            Some(Value::String(list)) => Ok(Some(split_list(list).map(String::from).collect())),
            _ => self.get(keyword),
        }
    }

    fn fragment(&self) -> Result<Fragment, Fault> {
        let operators = self.list("operators")?.map(|operators| operators.join(",").parse::<Fragment>());
        let mut fragment = operators.transpose()?.unwrap_or_default().ignore(self.list("ignore")?.unwrap_or_default());
        if self.get("without_until")? == Some(true) {
            fragment = fragment.without_until();
        }
        fragment = match self.0.get("coalitions") {
            Some(coalitions) if coalitions == "groups" => fragment.groups(),
            _ => self.set(fragment, "coalitions", |fragment, list: Vec<Vec<String>>| fragment.coalitions(list))?,
        };
        fragment = self.list("propositions")?.into_iter().fold(fragment, Fragment::propositions);
        self.set(fragment, "max_coalition_size", Fragment::max_coalition_size)
    }

    /// The bytes that the process may reach, if `host` of them are not the call's.
    fn memory_limit(&self, host: u64) -> Result<u64, Fault> {
        static DEFAULT: LazyLock<u64> = LazyLock::new(default_limit);
        let own = match self.0.get("memory_limit") {
            Some(Value::String(size)) => {
                parse_size(size).map_err(|why| Fault::usage(format!("memory_limit: {why}")))?
            }
            // The default is three quarters of all there is. Here it is that share of what the host has left.
            _ => self.get("memory_limit")?.unwrap_or_else(|| DEFAULT.saturating_sub(host / 4 * 3)),
        };
        Ok(own.saturating_add(host))
    }

    /// Starts the clock. `host` is the resident memory that does not count against the limit.
    pub fn options(&self, host: u64) -> Result<Options, Fault> {
        let mut options = Options::new().fragment(self.fragment()?).memory_limit(self.memory_limit(host)?);
        if let Some(seconds) = self.get::<f64>("timeout")? {
            if seconds < 0.0 {
                return Err(Fault::usage("timeout: expected a number of seconds, 0 or more"));
            }
            let deadline = Duration::try_from_secs_f64(seconds).ok().and_then(|time| Instant::now().checked_add(time));
            options = deadline.into_iter().fold(options, Options::deadline);
        }
        let initial = [("all", Initial::All), ("any", Initial::Any), ("each", Initial::Each)];
        options = self.choice("initial", &initial)?.into_iter().fold(options, Options::initial);
        let engines = [("auto", Engine::Auto), ("sat", Engine::Sat), ("sweep", Engine::Sweep)];
        options = self.choice("engine", &engines)?.into_iter().fold(options, Options::engine);
        let encodings = [("lazy", Encoding::Lazy), ("unrolled", Encoding::Unrolled)];
        options = self.choice("encoding", &encodings)?.into_iter().fold(options, Options::encoding);
        let costs = [("counted", Negation::Counted), ("literal", Negation::Literal), ("free", Negation::Free)];
        options = self.choice("negation", &costs)?.into_iter().fold(options, Options::negation);
        options = self.set(options, "max_errors", Options::max_errors)?;
        options = self.set(options, "max_size", Options::max_size)?;
        options = self.set(options, "quick", Options::quick)?;
        self.set(options, "threads", Options::threads)
    }

    fn reader(&self) -> Result<Reader, Fault> {
        let list = |keyword| self.list(keyword).map(Option::unwrap_or_default);
        let mut reader = Reader::new().start(list("start")?).hide(list("hide")?).atoms(list("atoms")?);
        if let Some(name) = self.text("format")? {
            reader = reader.format(format(&name)?);
        }
        let dialects: Vec<_> = Dialect::ALL.iter().map(|&dialect| (dialect.name(), dialect)).collect();
        reader = self.choice("dialect", &dialects)?.into_iter().fold(reader, Reader::dialect);
        let backends = [("auto", Backend::Auto), ("explicit", Backend::Explicit), ("symbolic", Backend::Symbolic)];
        reader = self.choice("backend", &backends)?.into_iter().fold(reader, Reader::backend);
        self.set(reader, "state_limit", Reader::state_limit)
    }

    pub fn request(&self, options: &Options) -> Result<Request, Fault> {
        let mut request = Request::new(options).reader(self.reader()?);
        if let Some(sketch) = self.text("sketch")? {
            request = request.sketch(&sketch)?;
        }
        if let Some(name) = self.text("syntax")? {
            request = request.syntax(syntax(&name)?);
        }
        request = self.set(request, "count", |request, count: NonZeroUsize| request.count(count.get()))?;
        request = self.set(request, "suggestions", Request::count)?;
        request = self.set(request, "explain", Request::explain)?;
        request = self.set(request, "irredundant", Request::irredundant)?;
        request = self.set(request, "front", Request::front)?;
        self.set(request, "seed", Request::seed)
    }

    pub fn generator(&self) -> Result<Generator, Fault> {
        use StructureKind::{Concurrent, Kripke, TurnBased};
        let mut generator = Generator::new(&Request::formula(&self.text("formula")?.unwrap_or_default())?);
        if let Some((positives, negatives)) = self.get("positives")?.zip(self.get("negatives")?) {
            generator = generator.examples(positives, negatives);
        }
        let kinds = [("kripke", Kripke), ("turn-based", TurnBased), ("concurrent", Concurrent)];
        generator = self.choice("kind", &kinds)?.into_iter().fold(generator, Generator::kind);
        generator = self.set(generator, "states", |generator, (least, most)| generator.states(least..=most))?;
        generator = self.set(generator, "initial_states", Generator::initial_states)?;
        generator = self.set(generator, "proposition_count", Generator::propositions)?;
        generator = self.set(generator, "agents", Generator::agents)?;
        generator = self.set(generator, "near_miss", Generator::near_misses)?;
        self.set(generator, "seed", Generator::seed)
    }
}
