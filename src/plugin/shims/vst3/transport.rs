//! VST3's transport, which a host gives once for a block.
#![allow(
    clippy::unnecessary_cast,
    reason = "VST3's enums are signed on Windows only"
)]

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ProcessContext;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ProcessContext_::{
    StatesAndFlags, StatesAndFlags_::*,
};

use crate::plugin::HostTime;

fn has(context: &ProcessContext, flag: StatesAndFlags) -> bool {
    context.state & flag as u32 != 0
}

pub(super) fn host_time(context: &ProcessContext) -> HostTime {
    let meter = (context.timeSigNumerator, context.timeSigDenominator);
    HostTime {
        is_playing: has(context, kPlaying),
        beats_per_minute: has(context, kTempoValid).then_some(context.tempo),
        position_quarters: has(context, kProjectTimeMusicValid).then_some(context.projectTimeMusic),
        position_seconds: Some(context.projectTimeSamples as f64 / context.sampleRate),
        bar_start_quarters: has(context, kBarPositionValid).then_some(context.barPositionMusic),
        meter: has(context, kTimeSigValid).then_some(meter),
        ..HostTime::default()
    }
}

/// The frame at which a loop starts again, and the time there. A host need not end a block with the loop.
///
/// Needed by `a_pattern_follows_a_loop_that_ends_inside_a_block`.
pub(super) fn loop_start(context: &ProcessContext, sample_rate_hz: f32) -> Option<(u32, HostTime)> {
    let time = host_time(context);
    let (start, end) = (context.cycleStartMusic, context.cycleEndMusic);
    let quarter_frames = 60.0 * f64::from(sample_rate_hz) / time.beats_per_minute?;
    let frames_left = (end - time.position_quarters?) * quarter_frames;
    let is_looping = time.is_playing && has(context, kCycleActive) && has(context, kCycleValid);
    // A host that does end a block there may round the loop's end either way.
    let frame = frames_left.round();
    let (beats, note_value) = time.meter.unwrap_or((4, 4));
    let bar_quarters = 4.0 * f64::from(beats) / f64::from(note_value);
    let bar_before = |known: f64| start - (start - known).rem_euclid(bar_quarters);
    let time = HostTime {
        position_quarters: Some(start),
        bar_start_quarters: time.bar_start_quarters.map(bar_before),
        ..time
    };
    (is_looping && start < end && frame >= 1.0).then_some((frame as u32, time))
}
