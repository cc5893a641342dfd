//! A host's transport, of which any part may be missing.

use crate::music::{Meter, Transport};

/// What a host says of its transport at one sample.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct HostTime {
    /// Whether the position moves.
    pub is_playing: bool,
    /// The tempo, in quarter notes a minute.
    pub beats_per_minute: Option<f64>,
    /// What the tempo gains with each frame, on a ramp.
    pub tempo_change_per_frame: f64,
    /// Quarter notes from the start of the song.
    pub position_quarters: Option<f64>,
    /// Seconds from the start of the song, which serve where there are no quarter notes.
    pub position_seconds: Option<f64>,
    /// The position at which this bar began.
    pub bar_start_quarters: Option<f64>,
    /// This bar's number, from 0.
    pub bar: Option<i32>,
    /// The time signature's upper and lower figure.
    pub meter: Option<(i32, i32)>,
}

impl HostTime {
    /// The tempo and the meter stay where the host gives none, and without a position it has stopped.
    pub(super) fn update(&self, transport: &mut Transport) {
        let finite = |number: Option<f64>| number.filter(|number| number.is_finite());
        let tempo = finite(self.beats_per_minute).filter(|&tempo| tempo > 0.0);
        transport.beats_per_minute = tempo.unwrap_or(transport.beats_per_minute);
        transport.tempo_change_per_frame =
            finite(tempo.and(Some(self.tempo_change_per_frame))).unwrap_or(0.0);
        if let Some((beats, note_value)) = self.meter
            && let (Ok(beats @ 1..), Ok(note_value @ 1..)) =
                (beats.try_into(), note_value.try_into())
        {
            transport.meter = Meter::new(beats, note_value);
        }

        let by_the_clock = (self.position_seconds).map(|it| it * transport.beats_per_minute / 60.0);
        let position = finite(self.position_quarters.or(by_the_clock));
        transport.is_playing = self.is_playing && position.is_some();
        transport.position_quarters = position.unwrap_or(0.0);

        let bar_start = finite(self.position_quarters.and(self.bar_start_quarters));
        let bar_quarters = transport.meter.bar_quarters();
        transport.bar_start_quarters = bar_start
            .unwrap_or((transport.position_quarters / bar_quarters).floor() * bar_quarters);
        transport.bar = bar_start.and(self.bar);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_a_host_leaves_out_is_kept_or_worked_out() {
        let mut transport = Transport::default();
        let mut time = HostTime {
            is_playing: true,
            beats_per_minute: Some(90.0),
            meter: Some((6, 8)),
            ..HostTime::default()
        };
        time.update(&mut transport);
        assert!(!transport.is_playing);

        (time.beats_per_minute, time.meter) = (Some(f64::NAN), Some((0, 999)));
        (time.position_seconds, time.bar_start_quarters) = (Some(5.0), Some(0.0));
        time.update(&mut transport);
        assert!(transport.is_playing && transport.meter == Meter::new(6, 8));
        let place = (transport.position_quarters, transport.bar_start_quarters);
        assert_eq!(place, (7.5, 6.0));
    }
}
