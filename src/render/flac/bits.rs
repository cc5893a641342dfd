//! Packing numbers into bytes, highest bit first.

#[derive(Default)]
pub struct BitWriter {
    bytes: Vec<u8>,
    /// Its lowest `pending_bits`, fewer than 32, are not yet in `bytes`.
    pending: u64,
    pending_bits: u32,
}

impl BitWriter {
    /// Appends a `value` that fits in `bits`, which are at most 32.
    #[inline]
    pub fn put(&mut self, bits: u32, value: u32) {
        self.pending = self.pending << bits | u64::from(value);
        self.pending_bits += bits;
        if self.pending_bits >= 32 {
            self.pending_bits -= 32;
            let word = (self.pending >> self.pending_bits) as u32;
            self.bytes.extend_from_slice(&word.to_be_bytes());
        }
    }

    /// Appends a number in two's complement.
    pub fn put_signed(&mut self, bits: u32, value: i32) {
        self.put(bits, value as u32 & u32::MAX >> (32 - bits));
    }

    /// Appends a Rice code: the high part in unary, then the `low_bits` as they are.
    #[inline]
    pub fn put_rice(&mut self, low_bits: u32, value: u32) {
        let mut zeros = value >> low_bits;
        while zeros > 31 - low_bits {
            let run = zeros.min(32);
            self.put(run, 0);
            zeros -= run;
        }
        let stop = 1 << low_bits;
        self.put(zeros + 1 + low_bits, stop | value & (stop - 1));
    }

    /// All the bytes, once the last has been filled with zeros.
    pub fn aligned(&mut self) -> &[u8] {
        let word = (self.pending << (32 - self.pending_bits)) as u32;
        let length = self.pending_bits.div_ceil(8) as usize;
        self.bytes.extend_from_slice(&word.to_be_bytes()[..length]);
        self.pending_bits = 0;
        &self.bytes
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.pending_bits = 0;
    }
}
