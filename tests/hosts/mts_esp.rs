//! The MTS-ESP client, against a mock source.

use std::path::Path;
use std::process::Command;

use catgut::patch::Parameter;
use libloading::Library;

use crate::common::key_hz;
use crate::rig::{Clap, Format, Input, Track, Vst3, apart, project};

/// The client opens the source's library by this path. The loader answers with one that is already
/// loaded under that name, so nothing is installed there.
const SOURCE_NAME: &str = "-Wl,-soname,/usr/local/lib/libMTS.so";

fn mock_source(folder: &Path) -> Library {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/hosts/mts_source.c");
    let built = folder.join("source.so");
    let mut compiler = Command::new("cc");
    compiler.args(["-shared", "-fPIC", SOURCE_NAME, "-o"]);
    assert!(compiler.args([&built, &source]).status().unwrap().success());
    // SAFETY: the mock has no start-up code.
    unsafe { Library::new(built) }.unwrap()
}

// The stock wrappers are part of this program, and so were loaded before any source.
#[test]
fn the_clap_follows_a_source() {
    follows_a_source_for_as_long_as_it_runs::<Clap>();
}

#[test]
fn the_vst3_follows_a_source() {
    follows_a_source_for_as_long_as_it_runs::<Vst3>();
}

fn follows_a_source_for_as_long_as_it_runs<F: Format>() {
    // A library looks for the source as it loads.
    if apart::has_passed_apart() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let source = mock_source(folder.path());
    // SAFETY: these are the mock's functions, as it declares them.
    let (run, tune, silence, clients) = unsafe {
        (
            source.get::<extern "C" fn(bool)>(b"mock_run").unwrap(),
            source.get::<extern "C" fn(i32, f64)>(b"mock_tune").unwrap(),
            source.get::<extern "C" fn(i32)>(b"mock_silence").unwrap(),
            source
                .get::<extern "C" fn() -> i32>(b"mock_clients")
                .unwrap(),
        )
    };
    (0..128).for_each(|key| tune(key, key_hz(f64::from(key) + 0.4)));

    let mut track = Track::<F>::open(&project("init", "decay=60"));
    assert_eq!(clients(), 1);
    let rings_at = |track: &mut Track<F>, hz| {
        track.run(0.8).assert_pitch(0.3, 0.8, hz);
        track.rewind();
    };
    rings_at(track.press(69), 440.0);
    run(true);
    rings_at(&mut track, key_hz(69.4));
    tune(69, 500.0);
    rings_at(&mut track, 500.0);
    rings_at(track.set(Parameter::MtsEsp, "off"), 440.0);
    rings_at(track.set(Parameter::MtsEsp, "on"), 500.0);
    rings_at(track.restart(44_100.0).press(69), 500.0);
    run(false);
    rings_at(&mut track, 440.0);

    run(true);
    silence(60);
    tune(61, f64::NAN);
    tune(62, -1.0);
    track.send(Input::control(0, 120, 0)).run(0.5).rewind();
    assert!(
        track
            .press(60)
            .press(61)
            .press(62)
            .run(0.2)
            .peak_db(0.0, 0.2)
            < -120.0
    );
    rings_at(track.rewind().press(63), key_hz(63.4));

    // SAFETY: this is the mock's function, as it declares it.
    let tune_channel =
        unsafe { source.get::<extern "C" fn(i32, i32, f64)>(b"mock_tune_channel") }.unwrap();
    for (key, hz) in [(0, 700.0), (69, 530.0)] {
        tune_channel(2, key.into(), hz);
        rings_at(track.send(Input::Midi([0x92, key, 100])), hz);
    }
    tune_channel(2, 69, 570.0);
    rings_at(&mut track, 570.0);
    rings_at(track.restart(48_000.0).press(69), 500.0);
    drop(track);
    assert_eq!(clients(), 0);
}
