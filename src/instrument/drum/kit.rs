//! The pieces of the kit, on the General MIDI 2 drum keys, and the tuned drum.
//!
//! A mode is (ratio, amplitude, decay seconds). A band is (centre Hz, Q, level, decay seconds).

use super::piece::Piece;

/// The coherence of a loop that never negates. A few negations a second would crackle.
const PURE: f32 = f32::INFINITY;

/// Keys of one group silence each other, as a closed hi-hat does an open one.
pub fn choke_group(key: u8) -> Option<u8> {
    Some(match key {
        42 | 44 | 46 => 0,
        71 | 72 => 1,
        73 | 74 => 2,
        78 | 79 => 3,
        80 | 81 => 4,
        29 | 30 => 5,
        86 | 87 => 6,
        _ => return None,
    })
}

/// One drum at any pitch, whose head and loop take one second to decay.
#[rustfmt::skip]
pub(super) fn tuned(pitch_hz: f32) -> Piece {
    let modes = [(1.0, 0.3, 1.0), (1.594, 0.1, 0.45), (2.136, 0.07, 0.35), (2.653, 0.04, 0.25)];
    Piece::with_modes(pitch_hz, &modes)
        .band((3.0 * pitch_hz).min(6000.0), 0.5, 0.07, 1.0)
        .band(220.0 * pitch_hz.sqrt().min(45.0), 0.35, 0.08, 1.0)
        .metal(pitch_hz.recip(), 0.0)
}

/// The piece on a key, from 27 to 87.
#[rustfmt::skip]
pub(super) fn piece(key: u8) -> Option<Piece> {
    let noise = Piece::SILENT;
    Some(match key {
        27 => tone(330.0, 0.5, 0.1).bend(9.0, 0.007), // high Q
        28 => noise.band(1400.0, 0.8, 0.17, 0.09).band(4500.0, 0.8, 0.1, 0.05), // slap
        29 => scratch(700.0, 1.2), // scratch push
        30 => scratch(1500.0, -0.65), // scratch pull
        31 => wood(2300.0, 0.05), // sticks
        32 => Piece::with_modes(1000.0, &[(1.0, 0.35, 0.03), (3.0, 0.12, 0.03), (5.0, 0.07, 0.03)]), // square click
        33 => wood(1500.0, 0.035), // metronome click
        34 => bell(2100.0, 0.9), // metronome bell
        35 => kick(47.0, 0.55, 2200.0), // acoustic bass drum
        36 => kick(54.0, 0.42, 3200.0), // bass drum
        37 => wood(480.0, 0.09).band(3800.0, 0.8, 0.09, 0.05), // side stick
        38 => snare(185.0, 4200.0, 0.36), // acoustic snare
        39 => noise.band(1150.0, 1.1, 0.19, 0.24).band(3200.0, 0.7, 0.08, 0.16).strokes(4, 0.01, 1.0), // hand clap
        40 => snare(225.0, 5600.0, 0.28), // electric snare
        41 => tom(73.0), // low floor tom
        42 => hat(0.15, 0.13), // closed hi-hat
        43 => tom(87.0), // high floor tom
        44 => noise.band(7000.0, 0.9, 0.14, 0.13).band(1300.0, 0.9, 0.06, 0.05).metal(0.004, 0.2).swell(0.003), // pedal hi-hat
        45 => tom(104.0), // low tom
        46 => hat(0.115, 1.2), // open hi-hat
        47 => tom(123.0), // low-mid tom
        48 => tom(147.0), // high-mid tom
        49 => crash(6800.0, 3.6, 0.011), // crash 1
        50 => tom(175.0), // high tom
        51 => ride(410.0, 0.0071), // ride 1
        52 => noise.band(3900.0, 0.8, 0.12, 1.6).band(1100.0, 0.9, 0.07, 2.2).metal(0.006, 0.5).swell(0.004), // china
        53 => bell(740.0, 2.4).band(5200.0, 1.0, 0.04, 2.2).metal(0.003, PURE), // ride bell
        54 => jingles(0.38).strokes(2, 0.022, 0.8), // tambourine
        55 => crash(8200.0, 1.3, 0.006), // splash
        56 => Piece::with_modes(545.0, &[(1.0, 0.24, 0.4), (1.49, 0.19, 0.3), (2.71, 0.09, 0.16), (4.13, 0.06, 0.1)]).band(3000.0, 1.0, 0.05, 0.03), // cowbell
        57 => crash(5800.0, 4.2, 0.012), // crash 2
        58 => wood(900.0, 0.03).band(3000.0, 2.5, 0.1, 0.07).metal(0.002, PURE).strokes(36, 0.032, 0.9), // vibraslap
        59 => ride(365.0, 0.0083), // ride 2
        60 => hand_drum(470.0, 0.17), // high bongo
        61 => hand_drum(350.0, 0.21), // low bongo
        62 => hand_drum(330.0, 0.08).band(3500.0, 0.8, 0.06, 0.04), // muted high conga
        63 => hand_drum(295.0, 0.4), // open high conga
        64 => hand_drum(205.0, 0.5), // low conga
        65 => timbale(380.0), // high timbale
        66 => timbale(265.0), // low timbale
        67 => bell(940.0, 0.5), // high agogo
        68 => bell(690.0, 0.6), // low agogo
        69 => noise.band(9000.0, 0.9, 0.27, 0.15).swell(0.014), // cabasa
        70 => noise.band(6500.0, 1.1, 0.28, 0.08).swell(0.005), // maracas
        71 => whistle(2650.0, 3), // short whistle
        72 => whistle(2350.0, 14), // long whistle
        73 => guiro(8, 0.009), // short guiro
        74 => guiro(22, 0.017), // long guiro
        75 => tone(2480.0, 0.45, 0.13).band(5000.0, 1.0, 0.04, 0.012), // claves
        76 => wood(1050.0, 0.1), // high wood block
        77 => wood(760.0, 0.12), // low wood block
        78 => cuica(820.0, 0.2, -0.3), // muted cuica
        79 => cuica(310.0, 0.5, 0.6), // open cuica
        80 => triangle(0.16), // muted triangle
        81 => triangle(2.8), // open triangle
        82 => noise.band(7500.0, 0.8, 0.33, 0.16).swell(0.022), // shaker
        83 => jingles(0.7).strokes(5, 0.03, 0.85), // jingle bell
        84 => noise.band(7000.0, 2.0, 0.07, 2.0).metal(0.0012, PURE).bend(0.6, 0.4).strokes(12, 0.045, 0.96), // bell tree
        85 => wood(1850.0, 0.045).strokes(2, 0.018, 1.1), // castanets
        86 => hand_drum(78.0, 0.2), // muted surdo
        87 => hand_drum(66.0, 1.1), // open surdo
        _ => return None,
    })
}

fn tone(pitch_hz: f32, amplitude: f32, seconds: f32) -> Piece {
    Piece::with_modes(pitch_hz, &[(1.0, amplitude, seconds)])
}

fn kick(pitch_hz: f32, seconds: f32, beater_hz: f32) -> Piece {
    let modes = [(1.0, 0.68, seconds), (1.9, 0.15, 0.14), (3.3, 0.08, 0.07)];
    Piece::with_modes(pitch_hz, &modes)
        .bend(1.7, 0.014)
        .band(0.45 * beater_hz, 0.5, 0.07, 0.035)
        .band(170.0, 0.7, 0.04, 0.16)
}

#[rustfmt::skip]
fn snare(pitch_hz: f32, wires_hz: f32, seconds: f32) -> Piece {
    let modes = [(1.0, 0.33, 0.22), (1.52, 0.11, 0.26), (1.83, 0.11, 0.16), (2.4, 0.06, 0.12)];
    Piece::with_modes(pitch_hz, &modes)
        .bend(0.22, 0.012)
        .band(wires_hz, 0.4, 0.135, seconds)
        .band(1000.0, 0.5, 0.08, 0.5 * seconds)
}

#[rustfmt::skip]
fn tom(pitch_hz: f32) -> Piece {
    let seconds = 9.5 / pitch_hz.sqrt();
    let modes = [(1.0, 0.44, seconds), (1.51, 0.15, 0.5 * seconds), (1.97, 0.11, 0.4 * seconds), (2.48, 0.06, 0.25 * seconds)];
    Piece::with_modes(pitch_hz, &modes)
        .bend(0.28, 0.06)
        .band(2500.0, 0.5, 0.04, 0.05)
        .band(4.5 * pitch_hz, 0.7, 0.04, 0.25 * seconds)
}

#[rustfmt::skip]
fn hand_drum(pitch_hz: f32, seconds: f32) -> Piece {
    let modes = [(1.0, 0.44, seconds), (1.55, 0.14, 0.45 * seconds), (2.1, 0.09, 0.3 * seconds), (2.7, 0.05, 0.2 * seconds)];
    Piece::with_modes(pitch_hz, &modes).bend(0.1, 0.012).band(5.0 * pitch_hz, 0.6, 0.06, 0.035)
}

#[rustfmt::skip]
fn timbale(pitch_hz: f32) -> Piece {
    Piece::with_modes(pitch_hz, &[(1.0, 0.22, 0.45), (1.59, 0.17, 0.6), (2.14, 0.12, 0.5), (2.92, 0.09, 0.4)])
        .bend(0.05, 0.02)
        .band(2600.0, 0.7, 0.06, 0.3)
        .band(6000.0, 0.7, 0.05, 0.03)
        .metal(0.003, PURE)
}

fn hat(level: f32, seconds: f32) -> Piece {
    Piece::SILENT
        .band(9000.0, 0.9, level, seconds)
        .band(3400.0, 0.5, 0.3 * level, 0.7 * seconds)
        .metal(0.004, 0.8)
}

fn crash(centre_hz: f32, seconds: f32, loop_seconds: f32) -> Piece {
    Piece::SILENT
        .band(centre_hz, 0.6, 0.125, 0.6 * seconds)
        .band(0.3 * centre_hz, 0.3, 0.07, seconds)
        .metal(loop_seconds, 2.0)
        .swell(0.004)
}

#[rustfmt::skip]
fn ride(pitch_hz: f32, loop_seconds: f32) -> Piece {
    Piece::with_modes(pitch_hz, &[(1.0, 0.012, 4.0), (7.37, 0.03, 2.2), (9.13, 0.035, 1.6), (12.9, 0.03, 1.2)])
        .band(5200.0, 0.5, 0.04, 3.6)
        .band(9000.0, 0.8, 0.075, 0.22)
        .metal(loop_seconds, PURE)
}

#[rustfmt::skip]
fn bell(pitch_hz: f32, seconds: f32) -> Piece {
    let modes = [(1.0, 0.16, seconds), (2.32, 0.14, 0.7 * seconds), (3.41, 0.1, 0.55 * seconds), (4.87, 0.06, 0.35 * seconds)];
    Piece::with_modes(pitch_hz, &modes).band(6000.0, 0.8, 0.04, 0.02)
}

#[rustfmt::skip]
fn triangle(seconds: f32) -> Piece {
    let modes = [(1.0, 0.04, seconds), (2.83, 0.1, seconds), (4.71, 0.1, 0.8 * seconds), (6.62, 0.08, 0.7 * seconds)];
    Piece::with_modes(1480.0, &modes).band(12_000.0, 1.5, 0.025, 0.6 * seconds).metal(0.001, PURE)
}

#[rustfmt::skip]
fn wood(pitch_hz: f32, seconds: f32) -> Piece {
    Piece::with_modes(pitch_hz, &[(1.0, 0.34, seconds), (1.72, 0.13, 0.6 * seconds), (2.76, 0.09, 0.4 * seconds)])
        .band(2.2 * pitch_hz, 0.8, 0.06, 0.02)
}

fn jingles(seconds: f32) -> Piece {
    Piece::SILENT
        .band(8800.0, 1.6, 0.12, seconds)
        .band(4900.0, 3.0, 0.045, 0.8 * seconds)
        .metal(0.002, 0.3)
}

fn scratch(centre_hz: f32, bend: f32) -> Piece {
    let band = Piece::SILENT.band(centre_hz, 2.0, 0.26, 0.25);
    band.bend(bend, 0.05).swell(0.015)
}

/// The strokes are the turns of the pea.
fn whistle(pitch_hz: f32, turns: u8) -> Piece {
    let blown = tone(pitch_hz, 0.2, 0.2).band(pitch_hz, 6.0, 0.04, 0.15);
    blown.bend(-0.06, 0.015).strokes(turns, 0.028, 1.0)
}

/// The strokes are the ridges.
fn guiro(ridges: u8, apart_seconds: f32) -> Piece {
    let gourd = tone(1150.0, 0.1, 0.03).band(3100.0, 1.6, 0.13, 0.03);
    gourd.bend(-0.2, 0.1).strokes(ridges, apart_seconds, 1.0)
}

#[rustfmt::skip]
fn cuica(pitch_hz: f32, seconds: f32, bend: f32) -> Piece {
    Piece::with_modes(pitch_hz, &[(1.0, 0.36, seconds), (2.0, 0.14, seconds), (3.0, 0.06, 0.7 * seconds)])
        .bend(bend, 0.06)
}
