//! `catgut tuning`.

use catgut::event::KEYS;
use catgut::patch::choice::PITCH_CLASSES;
use catgut::tuning::{A4_HZ, A4_KEY, ratio_to_semitones};

use crate::console;
use crate::failure::Outcome;
use crate::sound::SoundOptions;

/// Print the frequency of each of the 128 keys
#[derive(clap::Args)]
#[command(after_help = "Examples:
  catgut tuning --set temperament=meantone --set root=D
  catgut tuning --scl pelog.scl --kbm white-keys.kbm --json")]
pub struct Tuning {
    /// Print a list of frequencies in hertz, with null where a key is unmapped
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    sound: SoundOptions,
}

impl Tuning {
    pub fn run(self) -> Outcome {
        let engine = self.sound.sound("init")?.engine(48_000.0, 0);
        let frequencies_hz: Vec<_> = (0..KEYS as u8)
            .map(|key| engine.key_frequency_hz(key))
            .collect();
        if self.json {
            return console::print(serde_json::to_string(&frequencies_hz)?);
        }
        console::print("Key  Note         Hz  Cents from equal at 440")?;
        (0_u8..)
            .zip(frequencies_hz)
            .try_for_each(|(key, frequency_hz)| {
                let name = format!(
                    "{}{}",
                    PITCH_CLASSES[usize::from(key % 12)],
                    i32::from(key / 12) - 1
                );
                let pitch = frequency_hz.map_or("  unmapped".to_owned(), |hz| {
                    let semitones =
                        ratio_to_semitones(hz / A4_HZ) + f64::from(A4_KEY) - f64::from(key);
                    // Adding zero turns a negative zero into a positive one.
                    format!("{hz:10.3}  {:+.2}", (semitones * 1e4).round() / 100.0 + 0.0)
                });
                console::print(format_args!("{key:3}  {name:<4} {pitch}"))
            })
    }
}
