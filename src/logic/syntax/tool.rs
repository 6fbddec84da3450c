//! The tools that have a syntax of their own, and the names that each allows.

use hashbrown::HashSet;

use crate::logic::FormulaError;
use crate::model::{Language, Sample};

/// The words that start a section in SMV.
pub(crate) const SMV_SECTIONS: &str = "MODULE VAR IVAR FROZENVAR DEFINE MDEFINE CONSTANTS ASSIGN INIT INVAR TRANS \
    FAIRNESS JUSTICE COMPASSION SPEC CTLSPEC LTLSPEC PSLSPEC INVARSPEC COMPUTE ISA";

/// The other words that NuSMV refuses as names.
pub(crate) const SMV_KEYWORDS: &str = "A ABF ABG AF AG AX BU COMPID COMPWFF CONSTARRAY CONSTRAINT CTLWFF E EBF EBG EF EG \
    EX F FALSE FUN G H IN ITYPE LTLWFF MAX MIN NAME NEXTWFF O READ S SIMPWFF T TRUE U V WRITE Word X Y Z abs array bool \
    boolean case count esac extend in init max min mod next of process resize self signed sizeof swconst toint typeof \
    union unsigned uwconst word word1 xnor xor";

/// Those that only its manual reserves. They are read as names, and never written.
const SMV_DISCOURAGED: &str = "integer real floor PSLWFF MIRROR PRED PREDICATES";

const MCMAS_RESERVED: &str = "Semantics MultiAssignment SingleAssignment MA SA Agent RedStates GreenStates Actions \
    Action Protocol Evolution Evaluation InitStates Groups Fairness Formulae end Environment Obsvars Lobsvars Vars \
    boolean true false Other if and or LTL AG EG AX EX X F G AF EF A E U K GK GCK O DK";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Tool {
    Prototype,
    NuSmv,
    Mcmas,
}

impl Tool {
    pub fn lacks(self, cause: &'static str) -> FormulaError {
        let syntax = match self {
            Self::Prototype => "the prefix form",
            Self::NuSmv => "NuSMV",
            Self::Mcmas => "MCMAS",
        };
        FormulaError::Inexpressible { syntax, cause }
    }

    fn allows(self, name: &str, is_agent: bool) -> bool {
        let free = |reserved: &str| !reserved.split_whitespace().any(|word| word == name);
        let word = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        match self {
            Self::Prototype if is_agent => matches!(name.as_bytes(), [b'0'..=b'9']),
            Self::Prototype => matches!(name.as_bytes(), [b'a'..=b'z']),
            Self::NuSmv => {
                word && name.starts_with(|c: char| !c.is_ascii_digit())
                    && [SMV_SECTIONS, SMV_KEYWORDS, SMV_DISCOURAGED].into_iter().all(free)
            }
            Self::Mcmas if is_agent && name == "Environment" => true,
            Self::Mcmas => word && name.starts_with(|c: char| c.is_ascii_alphabetic()) && free(MCMAS_RESERVED),
        }
    }

    /// Names to try in place of one that is not allowed.
    fn substitutes(self, name: &str, is_agent: bool) -> Box<dyn Iterator<Item = String>> {
        match self {
            Self::Prototype if is_agent => Box::new(('0'..='9').map(String::from)),
            Self::Prototype => Box::new(('p'..='z').chain('a'..='o').map(String::from)),
            Self::NuSmv | Self::Mcmas => {
                let mut stem: String = name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
                if !self.allows(&stem, false) {
                    stem.insert_str(0, if is_agent { "agent_" } else { "p_" });
                }
                Box::new((1..).map(move |number| if number == 1 { stem.clone() } else { format!("{stem}_{number}") }))
            }
        }
    }

    pub fn rename(
        self,
        names: &[String],
        sample: &Sample,
        is_agent: bool,
        renamed: &mut Vec<(String, String)>,
    ) -> Result<Vec<String>, FormulaError> {
        let mut taken: HashSet<String> = names.iter().cloned().collect();
        let others = sample.propositions();
        let own_language = match self {
            Self::Prototype => None,
            Self::NuSmv => Some(Language::Smv),
            Self::Mcmas => Some(Language::Ispl),
        };
        let rename = |name: &String| {
            if self.allows(name, is_agent) || own_language.is_some_and(|language| sample.has_own(language, name)) {
                return Ok(name.clone());
            }
            // The prefix form has too few letters always to keep clear of the other propositions.
            let unused = self.substitutes(name, is_agent).filter(|substitute| others.find(substitute).is_none());
            let substitute =
                unused.chain(self.substitutes(name, is_agent)).find(|substitute| taken.insert(substitute.clone()));
            let substitute = substitute.ok_or(self.lacks("it has names for only 26 propositions and 10 agents"))?;
            renamed.push((name.clone(), substitute.clone()));
            Ok(substitute)
        };
        names.iter().map(rename).collect()
    }
}
