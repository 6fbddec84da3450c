//! What each coalition can force in a row where several agents choose at once.
//!
//! Two rows satisfy the same `X` formulas exactly if each coalition has the same minimal sets of
//! blocks that it can force. Agents on whom those sets never depend are left out, so that rows
//! with different choosers, or a turn-based row and a concurrent one, can still come out equal.

use hashbrown::HashMap;
use smallvec::SmallVec;

use crate::base::{Meter, StopReason};
use crate::model::{AgentId, Choice, Chooser, Coalition, Control, Outcomes, Row, StateId};

const CACHED_ROWS: usize = 1 << 16;
const CACHED_MOVES: usize = 64;

/// A row's powers, up to the names of its agents and blocks.
#[derive(Debug, Clone, Copy)]
pub(super) struct Powers {
    /// The choosers that matter, by their place in the row.
    pub relevant: Coalition,
    /// Equal for rows with equal minimal sets, numbering the relevant agents and the blocks in order.
    pub form: u32,
    /// Whether at most one agent matters, and that one can force each block and no less.
    pub is_turn_based: bool,
}

#[derive(Debug, Default)]
pub(super) struct Effectivity {
    forms: HashMap<Vec<u32>, u32>,
    /// Small tables recur all the time.
    known: HashMap<SmallVec<[u32; 16]>, Powers>,
}

impl Effectivity {
    /// `ranks` is the row's table with each target replaced by its rank among the blocks there. If there are
    /// `cells`, it has their numbers instead, and they have the ranks.
    pub fn powers(
        &mut self,
        choosers: &[Chooser],
        ranks: &[StateId],
        cells: &[Vec<StateId>],
        meter: &mut Meter,
    ) -> Result<Powers, StopReason> {
        let mut key: SmallVec<[u32; 16]> = SmallVec::new();
        key.push(choosers.len() as u32);
        key.extend(choosers.iter().map(|chooser| chooser.actions as u32));
        key.extend(ranks.iter().map(|rank| rank.index() as u32));
        key.extend(cells.iter().flat_map(|cell| cell.iter().map(|rank| rank.index() as u32).chain([u32::MAX])));
        if let Some(&powers) = self.known.get(&key) {
            return Ok(powers);
        }
        let placed =
            choosers.iter().enumerate().map(|(place, chooser)| Chooser { agent: AgentId::new(place), ..*chooser });
        let (choosers, ranks) = without_idle_agents(&placed.collect::<Vec<_>>(), ranks);
        let row = Row { control: Control::of(&choosers), targets: &ranks };

        let mut forced: HashMap<Coalition, Vec<Vec<StateId>>> = HashMap::new();
        for coalition in row.choosers().subsets() {
            forced.insert(coalition, minimal_sets(row, cells, coalition, meter)?);
        }
        let matters = |&agent: &AgentId| forced.iter().any(|(coalition, sets)| forced[&coalition.with(agent)] != *sets);
        let relevant: Coalition = row.choosers().members().filter(matters).collect();

        let mut form = Vec::new();
        for sets in relevant.subsets().map(|coalition| &forced[&coalition]) {
            form.push(sets.len() as u32);
            for set in sets {
                form.push(set.len() as u32);
                form.extend(set.iter().map(|rank| rank.index() as u32));
            }
        }
        let fresh = self.forms.len() as u32;
        let is_turn_based = relevant.len() <= 1
            && forced[&relevant].iter().all(|set| set.len() == 1)
            && forced[&relevant].len() == forced[&Coalition::EMPTY][0].len();
        let powers = Powers { relevant, is_turn_based, form: *self.forms.entry(form).or_insert(fresh) };
        if key.len() <= CACHED_MOVES && self.known.len() < CACHED_ROWS {
            self.known.insert(key, powers);
        }
        Ok(powers)
    }
}

/// The least sets of targets that the coalition can force, in a canonical order.
fn minimal_sets(
    row: Row,
    cells: &[Vec<StateId>],
    coalition: Coalition,
    meter: &mut Meter,
) -> Result<Vec<Vec<StateId>>, StopReason> {
    meter.tick(100 * row.targets.len())?;
    let outcomes = |choice: &Choice| {
        let entries = choice.moves.iter().map(|&index| &row.targets[index]);
        let mut set: Vec<StateId> = entries
            .flat_map(|entry| cells.get(entry.index()).map_or(std::slice::from_ref(entry), Vec::as_slice))
            .copied()
            .collect();
        set.sort_unstable();
        set.dedup();
        set
    };
    let mut sets: Vec<Vec<StateId>> = row.choices(coalition).iter().map(outcomes).collect();
    sets.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    sets.dedup();
    let mut minimal: Vec<Vec<StateId>> = Vec::new();
    for set in sets {
        let smaller = &minimal[..minimal.partition_point(|other| other.len() < set.len())];
        meter.tick(10 * smaller.len())?;
        if !smaller.iter().any(|other| other.iter().all(|target| set.binary_search(target).is_ok())) {
            minimal.push(set);
        }
    }
    Ok(minimal)
}

/// The distinct cells in order of first occurrence, and each cell's number among them.
pub(super) fn numbered(cells: &[Outcomes]) -> (Vec<&Outcomes>, Vec<StateId>) {
    let (mut distinct, mut numbers) = (Vec::new(), HashMap::new());
    let number = |cell| {
        *numbers.entry(cell).or_insert_with(|| {
            distinct.push(cell);
            StateId::new(distinct.len() - 1)
        })
    };
    let table = cells.iter().map(number).collect();
    (distinct, table)
}

/// The table without the agents whose action never changes the target.
pub(super) fn without_idle_agents(
    choosers: &[Chooser],
    targets: &[StateId],
) -> (SmallVec<[Chooser; 4]>, SmallVec<[StateId; 16]>) {
    let (mut kept, mut table) = (SmallVec::new(), SmallVec::from_slice(targets));
    let mut stride = 1;
    for &chooser in choosers {
        let slabs = || table.chunks(stride * chooser.actions);
        if slabs().all(|slab| slab.chunks(stride).all(|part| part == &slab[..stride])) {
            table = slabs().flat_map(|slab| &slab[..stride]).copied().collect();
        } else {
            kept.push(chooser);
            stride *= chooser.actions;
        }
    }
    (kept, table)
}
