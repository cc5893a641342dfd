//! One FLAC frame: a block of both channels.

use symphonia::core::checksum::{Crc8Ccitt, Crc16Ansi};
use symphonia::core::io::Monitor;

use super::bits::BitWriter;
use super::predictor::{COEFFICIENT_BITS, ORDER, Predictor};

/// The sync code of a stream whose blocks are all of one size.
const SYNC: u32 = 0xfff8;
/// Says that the block's size follows the frame's number, in 16 bits.
const STATED_BLOCK_SIZE: u32 = 7;
/// The rates that have codes of their own, from 1.
const COMMON_RATES_HZ: [u32; 11] = [
    88_200, 176_400, 192_000, 8000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 96_000,
];
/// The types of subframe.
const CONSTANT: u32 = 0;
const VERBATIM: u32 = 1;
const PREDICTED: u32 = 31 + ORDER as u32;
/// A whole block has 16 partitions, each with its own Rice parameter.
const PARTITION_ORDER: u32 = 4;
/// The largest Rice parameter that four bits can state.
const MAX_SHORT_PARAMETER: u32 = 14;

const LEFT: usize = 0;
const RIGHT: usize = 1;
const MID: usize = 2;
const SIDE: usize = 3;
/// Each way to store two channels, with its code.
const PAIRINGS: [(u32, [usize; 2]); 4] = [
    (1, [LEFT, RIGHT]),
    (8, [LEFT, SIDE]),
    (9, [SIDE, RIGHT]),
    (10, [MID, SIDE]),
];

#[derive(Default)]
pub struct FrameEncoder {
    channels: [Vec<i32>; 4],
    scratch: Vec<f64>,
    residual: Vec<u32>,
    out: BitWriter,
}

impl FrameEncoder {
    /// The bytes of frame `number`, for samples of 16 or 24 `bits`.
    pub fn encode(&mut self, block: &[[i32; 2]], number: u32, rate_hz: u32, bits: u32) -> &[u8] {
        self.channels.iter_mut().for_each(Vec::clear);
        self.channels[LEFT].extend(block.iter().map(|[left, _]| left));
        self.channels[RIGHT].extend(block.iter().map(|[_, right]| right));
        self.channels[MID].extend(block.iter().map(|[left, right]| (left + right) >> 1));
        self.channels[SIDE].extend(block.iter().map(|[left, right]| left - right));
        let costs = self.channels.each_ref().map(|samples| rough_cost(samples));
        let cost = |(_, [a, b]): &(u32, [usize; 2])| costs[*a] * costs[*b];
        let cheapest = PAIRINGS.into_iter().min_by_key(cost);
        let (pairing, channels) = cheapest.unwrap_or(PAIRINGS[0]);

        let (rate_code, rate_bits, rate) = rate_field(rate_hz);
        let out = &mut self.out;
        out.clear();
        out.put(16, SYNC);
        out.put(4, STATED_BLOCK_SIZE);
        out.put(4, rate_code);
        out.put(4, pairing);
        out.put(4, if bits == 16 { 0b1000 } else { 0b1100 });
        put_frame_number(out, number);
        out.put(16, block.len() as u32 - 1);
        out.put(rate_bits, rate);
        let mut crc = Crc8Ccitt::new(0);
        crc.process_buf_bytes(out.aligned());
        out.put(8, crc.crc().into());

        for channel in channels {
            self.put_subframe(channel, bits + u32::from(channel == SIDE));
        }
        let mut crc = Crc16Ansi::new(0);
        crc.process_buf_bytes(self.out.aligned());
        self.out.put(16, crc.crc().into());
        self.out.aligned()
    }

    fn put_subframe(&mut self, channel: usize, bits: u32) {
        let (samples, out) = (&self.channels[channel], &mut self.out);
        let mut begin = |kind: u32, plain: &[i32]| {
            out.put(8, kind << 1);
            (plain.iter()).for_each(|&sample| out.put_signed(bits, sample));
        };
        if samples.iter().all(|&sample| sample == samples[0]) {
            return begin(CONSTANT, &samples[..1]);
        }
        let predictor = (samples.len() > ORDER << PARTITION_ORDER)
            .then(|| Predictor::fit(samples, &mut self.scratch))
            .filter(|predictor| predictor.residual(samples, &mut self.scratch, &mut self.residual));
        let Some(predictor) = predictor else {
            return begin(VERBATIM, samples);
        };
        begin(PREDICTED, &samples[..ORDER]);
        out.put(4, COEFFICIENT_BITS - 1);
        out.put(5, predictor.shift);
        for coefficient in predictor.coefficients {
            out.put_signed(COEFFICIENT_BITS, coefficient);
        }
        put_residual(out, &self.residual);
    }
}

/// The size of the third difference, whose logarithm is about the bits that a channel will take.
fn rough_cost(samples: &[i32]) -> u128 {
    let difference = |&[a, b, c, d]: &[i32; 4]| u64::from((a - d + 3 * (c - b)).unsigned_abs());
    let sum: u64 = samples.array_windows().map(difference).sum();
    u128::from(sum) + samples.len() as u128
}

/// The code for a rate, then the bits and the value of the field that the code calls for.
fn rate_field(rate_hz: u32) -> (u32, u32, u32) {
    let common = COMMON_RATES_HZ.iter().position(|&known| known == rate_hz);
    match (common, rate_hz) {
        (Some(index), _) => (1 + index as u32, 0, 0),
        (_, ..=65_535) => (13, 16, rate_hz),
        (_, ..=655_350) if rate_hz.is_multiple_of(10) => (14, 16, rate_hz / 10),
        // No frame can state it, so it defers to the file's header.
        _ => (0, 0, 0),
    }
}

/// Coded as UTF-8 codes a character, in up to six bytes.
fn put_frame_number(out: &mut BitWriter, number: u32) {
    if number < 0x80 {
        return out.put(8, number);
    }
    let more_bytes = (number.ilog2() - 1) / 5;
    out.put(8, 0xff80 >> more_bytes & 0xff | number >> (6 * more_bytes));
    for byte in (0..more_bytes).rev() {
        out.put(8, 0x80 | number >> (6 * byte) & 0x3f);
    }
}

fn put_residual(out: &mut BitWriter, residual: &[u32]) {
    let block_length = ORDER + residual.len();
    let order = block_length.trailing_zeros().min(PARTITION_ORDER);
    let length = block_length >> order;
    // The samples that start the predictor count towards the first partition.
    let (first, rest) = residual.split_at(length - ORDER);
    let partitions: Vec<_> = std::iter::once(first)
        .chain(rest.chunks(length))
        .map(|values| (rice_parameter(values), values))
        .collect();
    let is_long = (partitions.iter()).any(|&(parameter, _)| parameter > MAX_SHORT_PARAMETER);
    out.put(2, is_long.into());
    out.put(4, order);
    for (parameter, values) in partitions {
        out.put(4 + u32::from(is_long), parameter);
        (values.iter()).for_each(|&value| out.put_rice(parameter, value));
    }
}

fn rice_parameter(values: &[u32]) -> u32 {
    let sum: u64 = values.iter().map(|&value| u64::from(value)).sum();
    (sum / values.len() as u64).max(1).ilog2()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frames_number_is_coded_as_a_character_is() {
        let bytes = |number| {
            let mut out = BitWriter::default();
            put_frame_number(&mut out, number);
            out.aligned().to_vec()
        };
        for c in [
            '\x7f',
            '\u{80}',
            '\u{7ff}',
            '\u{800}',
            '\u{ffff}',
            '\u{10000}',
        ] {
            assert_eq!(bytes(c.into()), c.to_string().as_bytes());
        }
        assert_eq!(bytes(1 << 21), [0xf8, 0x88, 0x80, 0x80, 0x80]);
    }
}
