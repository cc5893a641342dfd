//! An audio output to write to. The device's thread only copies from a queue.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use rtrb::{Consumer, Producer, RingBuffer};

use crate::audio::{Backend, Output, Route, Source, advised, jack};
use crate::console;
use crate::failure::{self, Outcome};

/// About a third of a second: no busy machine starves it, and a stop still feels prompt.
const QUEUE_FRAMES: usize = 16_384;
const POLL: Duration = Duration::from_millis(5);
/// A sound server restarts within these ten seconds.
const CHECKS_BEFORE_GIVING_UP: u32 = 200;
/// The time that the last frames take to leave the device's own buffers, beyond what it reports.
const LAST_FRAMES_MARGIN: Duration = Duration::from_millis(100);

type Frame = [f32; 2];

#[derive(clap::Args)]
#[command(next_help_heading = "Audio output")]
pub struct DeviceOptions {
    /// The sound system. `auto` is JACK if it runs, and otherwise the system's own
    #[arg(long, value_enum, default_value_t)]
    backend: Backend,
    /// The audio output, by part of its name (`catgut devices` lists them)
    #[arg(long, value_name = "NAME")]
    output_device: Option<String>,
}

struct Queue {
    frames: Consumer<Frame>,
    sample_rate_hz: Option<u32>,
}

impl Source for Queue {
    const NAME: &str = "catgut-play";
    const HAS_MIDI: bool = false;

    fn set_sample_rate(&mut self, sample_rate_hz: u32) -> Result<(), String> {
        match *self.sample_rate_hz.get_or_insert(sample_rate_hz) == sample_rate_hz {
            true => Ok(()),
            false => Err("its sample rate has changed".into()),
        }
    }

    fn fill(&mut self, [left, right]: [&mut [f32]; 2], _: Option<crate::audio::Cycle>) {
        for (left, right) in left.iter_mut().zip(right) {
            [*left, *right] = self.frames.pop().unwrap_or_default();
        }
    }
}

pub struct Speaker {
    queue: Producer<Frame>,
    output: Output<Queue>,
    sample_rate_hz: u32,
    last_check: Instant,
    /// The checks since the sound was lost.
    silent_checks: u32,
}

impl Speaker {
    pub fn open(options: &DeviceOptions) -> Outcome<Self> {
        let (queue, frames) = RingBuffer::new(QUEUE_FRAMES);
        let source = Arc::new(Mutex::new(Queue {
            frames,
            sample_rate_hz: None,
        }));
        let route = Route::find(options.backend, options.output_device.as_deref())?;
        let output = Output::open(route, None, source).map_err(advised)?;
        if output.jack().is_some_and(|it| !it.has_been_connected()) {
            console::remark(format!("warning: {}", jack::NO_SPEAKERS));
        }
        Ok(Self {
            sample_rate_hz: output.format().map_or(0, |it| it.sample_rate_hz),
            queue,
            output,
            last_check: Instant::now(),
            silent_checks: 0,
        })
    }

    pub fn sample_rate_hz(&self) -> f32 {
        self.sample_rate_hz as f32
    }

    /// Queues a block, once there is room for it.
    pub fn write(&mut self, left: &[f32], right: &[f32]) -> Outcome {
        if self.wait_for_room(left.len())? {
            let frames = left.iter().zip(right).map(|(&left, &right)| [left, right]);
            (self.queue.write_chunk_uninit(left.len())?).fill_from_iter(frames);
        }
        Ok(())
    }

    /// Waits until everything has been heard.
    pub fn finish(&mut self) -> Outcome {
        if self.wait_for_room(QUEUE_FRAMES)? {
            let latency = self.output.latency_frames() as f32 / self.sample_rate_hz();
            std::thread::sleep(Duration::from_secs_f32(latency.min(2.0)) + LAST_FRAMES_MARGIN);
        }
        Ok(())
    }

    /// Returns whether there is room. There is none if Ctrl-C comes while the output is lost.
    fn wait_for_room(&mut self, frames: usize) -> Outcome<bool> {
        while self.queue.slots() < frames {
            if self.last_check.elapsed() >= Output::<Queue>::CHECK_INTERVAL {
                self.check()?;
            }
            if self.silent_checks > 0 && failure::is_interrupted() {
                return Ok(false);
            }
            std::thread::sleep(POLL);
        }
        Ok(true)
    }

    fn check(&mut self) -> Outcome {
        self.last_check = Instant::now();
        self.output.check();
        let (route, Some(cause)) = (self.output.route(), self.output.problem()) else {
            self.silent_checks = 0;
            return Ok(());
        };
        self.silent_checks += 1;
        match self.silent_checks {
            1 => console::warn(route, format!("{cause}; waiting for it to come back")),
            CHECKS_BEFORE_GIVING_UP => {
                let advice = "reconnect it, or start its server";
                return Err(format!("the audio output has stopped ({route}); {advice}").into());
            }
            _ => {}
        }
        Ok(())
    }
}
