//! An audio output to write to. The device's thread only copies from a queue.

use std::any::Any;
use std::time::{Duration, Instant};

use cpal::traits::{DeviceTrait as _, StreamTrait as _};
use cpal::{FromSample, SampleFormat, SizedSample};
use jack::AudioOut;
use rtrb::{Consumer, Producer, RingBuffer};

use crate::failure::Outcome;
use crate::standalone::audio::{self, Backend};
use crate::standalone::jack_ports::connect_to_speakers;

/// About a third of a second: no busy machine starves it, and a stop still feels prompt.
const QUEUE_FRAMES: usize = 16_384;
const POLL: Duration = Duration::from_millis(5);
/// No device that works goes this long without asking for sound.
const PATIENCE: Duration = Duration::from_secs(3);
/// The time that the last frames take to leave the device's own buffers.
const DEVICE_LATENCY: Duration = Duration::from_millis(100);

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

pub struct Speaker {
    queue: Producer<Frame>,
    sample_rate_hz: u32,
    /// The device plays for as long as this lives.
    stream: Option<Box<dyn Any>>,
}

impl Speaker {
    pub fn open(options: &DeviceOptions) -> Outcome<Self> {
        let (queue, frames) = RingBuffer::new(QUEUE_FRAMES);
        let name = options.output_device.as_deref();
        let (sample_rate_hz, stream) = match audio::chosen_jack(options.backend, name)? {
            Some(_) => open_jack(frames)?,
            None => open_system(name, frames)?,
        };
        Ok(Self {
            queue,
            sample_rate_hz,
            stream: Some(stream),
        })
    }

    pub fn sample_rate_hz(&self) -> f32 {
        self.sample_rate_hz as f32
    }

    /// Queues a block, once there is room for it.
    pub fn write(&mut self, left: &[f32], right: &[f32]) -> Outcome {
        self.wait_for_room(left.len())?;
        let frames = left.iter().zip(right).map(|(&left, &right)| [left, right]);
        self.queue
            .write_chunk_uninit(left.len())?
            .fill_from_iter(frames);
        Ok(())
    }

    /// Waits until everything has been heard.
    pub fn finish(&mut self) -> Outcome {
        self.wait_for_room(QUEUE_FRAMES)?;
        std::thread::sleep(DEVICE_LATENCY);
        Ok(())
    }

    fn wait_for_room(&mut self, frames: usize) -> Outcome {
        let (start, mut polls) = (Instant::now(), 0);
        while self.queue.slots() < frames {
            // Polls are counted too, so that a program that was suspended does not give up.
            if start.elapsed() > PATIENCE && POLL * polls > PATIENCE {
                // Closing a stream whose server has gone can hang.
                std::mem::forget(self.stream.take());
                return Err(
                    "the audio output has stopped; reconnect it, or start its server".into(),
                );
            }
            std::thread::sleep(POLL);
            polls += 1;
        }
        Ok(())
    }
}

fn open_jack(mut frames: Consumer<Frame>) -> Outcome<(u32, Box<dyn Any>)> {
    let (client, _) = jack::Client::new("catgut-play", jack::ClientOptions::NO_START_SERVER)?;
    let mut left = client.register_port("output_1", AudioOut::default())?;
    let mut right = client.register_port("output_2", AudioOut::default())?;
    let names = [left.name()?, right.name()?];
    let process = jack::contrib::ClosureProcessHandler::new(move |_, scope| {
        for (left, right) in left
            .as_mut_slice(scope)
            .iter_mut()
            .zip(right.as_mut_slice(scope))
        {
            [*left, *right] = frames.pop().unwrap_or_default();
        }
        jack::Control::Continue
    });
    let active = client.activate_async((), process)?;
    let client = active.as_client();
    connect_to_speakers(client, &names);
    Ok((client.sample_rate(), Box::new(active)))
}

fn open_system(name: Option<&str>, frames: Consumer<Frame>) -> Outcome<(u32, Box<dyn Any>)> {
    let (_, device, config) = audio::system_device(name)?;
    let build = match config.sample_format() {
        SampleFormat::F32 => build::<f32>,
        SampleFormat::F64 => build::<f64>,
        SampleFormat::I32 => build::<i32>,
        SampleFormat::I24 => build::<cpal::I24>,
        SampleFormat::I16 => build::<i16>,
        other => {
            return Err(format!(
                "the audio output takes {other} samples, which Catgut cannot send"
            )
            .into());
        }
    };
    let stream = build(&device, config.config(), frames)?;
    stream.play()?;
    Ok((config.sample_rate(), Box::new(stream)))
}

fn build<T: SizedSample + FromSample<f32>>(
    device: &cpal::Device,
    config: cpal::StreamConfig,
    mut frames: Consumer<Frame>,
) -> Result<cpal::Stream, cpal::Error> {
    let channels = usize::from(config.channels);
    let fill = move |samples: &mut [T], _: &_| {
        for frame in samples.chunks_mut(channels) {
            let [left, right] = frames.pop().unwrap_or_default();
            let heard = if channels == 1 {
                [left.midpoint(right); 2]
            } else {
                [left, right]
            };
            for (sample, value) in frame
                .iter_mut()
                .zip(heard.into_iter().chain(std::iter::repeat(0.0)))
            {
                *sample = T::from_sample(value);
            }
        }
    };
    // A fault that lasts shows as a queue that no longer empties.
    device.build_output_stream(config, fill, drop, None)
}
