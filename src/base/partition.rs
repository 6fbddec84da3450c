//! A partition that is refined in time proportional to the elements that change block.

use smallvec::SmallVec;

/// When a block splits, its largest part keeps the number. So an element changes block at most
/// log n times, and the chain of parents above any block is as short.
#[derive(Debug)]
pub(crate) struct Partition {
    /// The elements, with each block in one piece.
    elements: Vec<u32>,
    places: Vec<u32>,
    block_of: Vec<u32>,
    extents: Vec<(u32, u32)>,
    pub lineage: Vec<Origin>,
}

/// Where a block came from.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Origin {
    pub parent: u32,
    pub round: u32,
}

/// An element that is told apart from the untouched ones of its block, and from those with
/// another key.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Touched {
    pub block: u32,
    pub key: u32,
    pub element: u32,
}

impl Partition {
    pub fn new(size: usize) -> Self {
        let identity = || (0..size as u32).collect();
        Self {
            elements: identity(),
            places: identity(),
            block_of: vec![0; size],
            extents: vec![(0, size as u32)],
            lineage: vec![Origin { parent: 0, round: 0 }],
        }
    }

    #[inline]
    pub fn block(&self, element: usize) -> u32 {
        self.block_of[element]
    }

    pub fn block_count(&self) -> usize {
        self.extents.len()
    }

    #[inline]
    pub fn is_alone(&self, element: usize) -> bool {
        let (start, end) = self.extents[self.block(element) as usize];
        end - start == 1
    }

    /// Splits the touched blocks, and appends the elements that change block to `moved`.
    /// Those of one block, and within it those of one key, must be next to each other.
    pub fn split(&mut self, touched: &[Touched], round: u32, moved: &mut Vec<u32>) {
        let mut parts: SmallVec<[(u32, u32); 8]> = SmallVec::new();
        for in_block in touched.chunk_by(|a, b| a.block == b.block) {
            let block = in_block[0].block;
            let (mut next, end) = self.extents[block as usize];
            parts.clear();
            for group in in_block.chunk_by(|a, b| a.key == b.key) {
                parts.push((next, next + group.len() as u32));
                for &Touched { element, .. } in group {
                    let (place, displaced) = (self.places[element as usize], self.elements[next as usize]);
                    self.elements.swap(place as usize, next as usize);
                    self.places.swap(element as usize, displaced as usize);
                    next += 1;
                }
            }
            parts.push((next, end));
            let largest = parts.iter().copied().max_by_key(|(start, end)| end - start).unwrap_or_default();
            self.extents[block as usize] = largest;
            for &(start, end) in parts.iter().filter(|&&part| part != largest && part.0 < part.1) {
                let members = &self.elements[start as usize..end as usize];
                members.iter().for_each(|&element| self.block_of[element as usize] = self.extents.len() as u32);
                moved.extend(members);
                self.extents.push((start, end));
                self.lineage.push(Origin { parent: block, round });
            }
        }
    }
}
