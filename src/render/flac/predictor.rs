//! Linear prediction by the autocorrelation method.

/// The earlier samples that predict one.
pub const ORDER: usize = 8;
/// The most bits that the format gives a coefficient.
pub const COEFFICIENT_BITS: u32 = 15;
const MAX_SHIFT: i32 = 15;
/// The sums that run side by side, so that the compiler can put them in vectors.
const LANES: usize = 8;

/// A sample is about the weighted sum of those before it, latest first, shifted right.
pub struct Predictor {
    pub coefficients: [i32; ORDER],
    pub shift: u32,
}

impl Predictor {
    /// The best for more than [`ORDER`] samples. `scratch` may hold anything.
    pub fn fit(samples: &[i32], scratch: &mut Vec<f64>) -> Self {
        window(samples, scratch);
        let autocorrelation = std::array::from_fn(|lag| dot(scratch, &scratch[lag..]));
        Self::rounded(levinson_durbin(autocorrelation))
    }

    fn rounded(exact: [f64; ORDER]) -> Self {
        let limit = f64::from(1 << (COEFFICIENT_BITS - 1)) - 1.0;
        let largest = exact.iter().fold(0.0, |largest, x| x.abs().max(largest));
        let shift = ((limit / largest).log2().floor() as i32).clamp(0, MAX_SHIFT) as u32;
        // Carrying each rounding error on keeps the sum, which the loud low partials depend on.
        let mut error = 0.0;
        let coefficients = exact.map(|coefficient| {
            error += coefficient * f64::from(1 << shift);
            let whole = error.round().clamp(-limit, limit);
            error -= whole;
            whole as i32
        });
        Self {
            coefficients,
            shift,
        }
    }

    /// Fills `folded` with the error of each prediction, as 0, -1, 1, -2 become 0, 1, 2, 3.
    /// Returns whether all of them fit in 31 bits.
    pub fn residual(&self, samples: &[i32], scratch: &mut Vec<f64>, folded: &mut Vec<u32>) -> bool {
        // The sums need 43 bits, so floats hold them exactly, and multiply faster than integers.
        scratch.clear();
        scratch.extend(samples.iter().map(|&sample| f64::from(sample)));
        let mut weights = self.coefficients.map(f64::from);
        weights.reverse();
        let mut all_bits = 0;
        let pasts = scratch.array_windows::<ORDER>();
        folded.clear();
        folded.extend(pasts.zip(&samples[ORDER..]).map(|(past, &sample)| {
            let [a, b, c, d, e, f, g, h] = std::array::from_fn(|i| past[i] * weights[i]);
            let sum = ((a + c) + (e + g)) + ((b + d) + (f + h));
            let error = i64::from(sample) - (sum as i64 >> self.shift);
            let folded = (error << 1) ^ (error >> 63);
            all_bits |= folded;
            folded as u32
        }));
        all_bits >> 31 == 0
    }
}

/// Tapers the first and last quarter, as a Tukey window does.
fn window(samples: &[i32], windowed: &mut Vec<f64>) {
    windowed.clear();
    windowed.extend(samples.iter().map(|&sample| f64::from(sample)));
    let taper = samples.len() / 4;
    let step = 1.0 / taper as f64;
    let (head, rest) = windowed.split_at_mut(taper);
    for (index, (first, last)) in (0..).zip(head.iter_mut().zip(rest.iter_mut().rev())) {
        let x = f64::from(index) * step;
        let gain = x * x * (3.0 - 2.0 * x);
        *first *= gain;
        *last *= gain;
    }
}

/// The sum of products over the length of `short`.
fn dot(long: &[f64], short: &[f64]) -> f64 {
    let (a, a_rest) = long[..short.len()].as_chunks::<LANES>();
    let (b, b_rest) = short.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a * b);
    sums.into_iter().chain(rest).sum()
}

fn levinson_durbin(autocorrelation: [f64; ORDER + 1]) -> [f64; ORDER] {
    let mut coefficients = [0.0; ORDER];
    let mut error = autocorrelation[0];
    for order in 0..ORDER {
        let predicted = (0..order).map(|i| coefficients[i] * autocorrelation[order - i]);
        let reflection = (autocorrelation[order + 1] - predicted.sum::<f64>()) / error;
        // Nothing is left to predict but rounding errors.
        if reflection.is_nan() || reflection.abs() >= 1.0 {
            break;
        }
        let before = coefficients;
        for i in 0..order {
            coefficients[i] -= reflection * before[order - 1 - i];
        }
        coefficients[order] = reflection;
        error *= 1.0 - reflection * reflection;
    }
    coefficients
}
