//! Where each variable sits in a packed state.

use index_vec::IndexVec;

use crate::base::engine::model::{Model, VarId};

#[derive(Clone, Copy)]
pub(super) struct BitField {
    pub word: usize,
    pub shift: u32,
    pub mask: u64,
}

impl BitField {
    pub fn read(self, state: &[u64]) -> u32 {
        ((state[self.word] & self.mask) >> self.shift) as u32
    }

    pub fn bits(self, value: u32) -> u64 {
        u64::from(value) << self.shift
    }

    /// The bytes of the state that hold it: each one's index, and the part of `mask` and `bits` in it.
    pub fn bytes(self, value: u32) -> impl Iterator<Item = (usize, u8, u8)> {
        let parts = self.mask.to_le_bytes().into_iter().zip(self.bits(value).to_le_bytes()).enumerate();
        parts
            .filter(|(_, part)| part.0 != 0)
            .map(move |(byte, (mask, bits))| (self.word * 8 + byte, mask, bits))
    }
}

/// Packs first fit into bytes, so that one table look-up per byte decides a guard. Returns the word count too.
pub(super) fn pack(model: &Model) -> (IndexVec<VarId, BitField>, usize) {
    const LOOK_BACK: usize = 16;
    let mut used: Vec<u32> = Vec::new();
    let mut place = |size: u32| {
        let bits = size.max(2).next_power_of_two().ilog2();
        let recent = used.len().saturating_sub(LOOK_BACK);
        let (byte, offset) = match (recent..used.len()).find(|&byte| used[byte] + bits <= 8) {
            Some(byte) => (byte, std::mem::replace(&mut used[byte], 0)),
            None => {
                let length = bits.div_ceil(8) as usize;
                if used.len() % 8 + length > 8 {
                    used.resize(used.len().next_multiple_of(8), 0);
                }
                used.resize(used.len() + length, 8);
                (used.len() - length, 0)
            }
        };
        used[byte + (bits as usize - 1) / 8] = offset + (bits - 1) % 8 + 1;
        let shift = byte as u32 % 8 * 8 + offset;
        BitField { word: byte / 8, shift, mask: ((1 << bits) - 1) << shift }
    };
    let fields = model.sizes.iter().map(|&size| place(size)).collect();
    (fields, used.len().div_ceil(8).max(1))
}
