//! Every row of the tables of real MIDI files, tunes and typed tunes.

use crate::common::{cents, key_hz, partial, peak_db, rms_db, shared};
use crate::desk::Desk;
use crate::table::rows;

#[test]
fn every_midi_file_has_its_verdict_notes_and_length() {
    let (Some(folder), desk) = (shared("midi"), Desk::new()) else {
        return;
    };
    for row in rows(&folder.join("EXPECTED.tsv")) {
        let [name, verdict, notes, seconds, remark] = &row[..] else {
            panic!("{row:?}")
        };
        let run = desk.run_on("info --json", &folder.join(name));
        if verdict == "refuse" {
            run.refused(
                1,
                &[
                    name,
                    if name.ends_with("2") {
                        "MIDI 2.0"
                    } else {
                        ": it is "
                    },
                ],
            );
            continue;
        }
        let has_defect = ["illegal", "corrupt", "type-0"]
            .iter()
            .any(|word| name.contains(word));
        assert_eq!(run.err.contains("warning"), has_defect, "{run:?}");
        let info = run.json();
        assert_eq!(info["format"], "midi");
        assert!(!notes.is_empty() || remark.contains("8 notes"));
        assert_eq!(info["notes"], notes.parse().unwrap_or(8), "{name}");
        if let Ok(seconds) = seconds.parse::<f64>() {
            assert!(
                (info["seconds"].as_f64().unwrap() - seconds).abs() <= 1e-3,
                "{name}"
            );
        }
    }
}

#[test]
fn every_midi_file_of_under_five_minutes_renders_to_its_length_and_sounds() {
    let (Some(folder), desk) = (shared("midi"), Desk::new()) else {
        return;
    };
    for row in rows(&folder.join("EXPECTED.tsv")) {
        let Some(seconds) = row[3]
            .parse::<f64>()
            .ok()
            .filter(|&seconds| seconds < 300.0)
        else {
            continue;
        };
        let (name, path) = (&row[0], folder.join(&row[0]));
        desk.run_on("render --rate 16000 --tail 0 -o out.wav", &path)
            .done();
        let left = desk.left("out.wav");
        assert!((left.len() as f64 / 16e3 - seconds).abs() <= 1e-3, "{name}");
        let peak_db = peak_db(&left);
        assert!(
            peak_db <= 0.0 && (peak_db > -50.0) == (row[2] != "0"),
            "{name}: {peak_db}"
        );
    }
}

#[test]
fn every_tune_has_its_notes_and_its_length_to_the_sample() {
    let (Some(folder), desk) = (shared("tunes"), Desk::new()) else {
        return;
    };
    for row in rows(&folder.join("EXPECTED.tsv")) {
        let path = folder.join(&row[0]);
        let info = desk.run_on("info --json", &path).json();
        assert_eq!(info["format"], "tune");
        assert_eq!(info["notes"].to_string(), row[4], "{row:?}");
        desk.run_on("render --preset init --tail 0 -o out.wav", &path)
            .done();
        assert_eq!(
            desk.wav("out.wav").duration().to_string(),
            row[3],
            "{row:?}"
        );
    }
    let high = folder.join("elise_mid_track_1.txt");
    assert!(desk.run_on("info", &high).err.contains("--full-range"));
    assert!(desk.run_on("info --json --full-range", &high).json()["notes"].as_u64() > Some(1074));
    desk.run_on("info", &folder.join("string.txt"))
        .refused(1, &["string.txt", "line"]);
}

#[test]
fn every_typed_tune_has_its_notes_and_columns() {
    let (Some(folder), desk) = (shared("keys"), Desk::new()) else {
        return;
    };
    for row in rows(&folder.join("EXPECTED.tsv")) {
        let (path, columns) = (folder.join(&row[0]), row[2].parse::<u32>().unwrap());
        let info = desk.run_on("info --json --tempo 60", &path).json();
        assert_eq!(info["format"], "keys");
        assert_eq!(info["notes"].to_string(), row[1]);
        assert_eq!(info["seconds"], f64::from(columns));
        desk.run_on("render --tail 0 -o out.wav", &path).done();
        assert_eq!(desk.wav("out.wav").duration(), columns * 11_025);
    }
}

#[test]
fn the_files_that_tune_and_pedal_are_heard_to() {
    let (Some(folder), desk) = (shared("midi/conformance"), Desk::new()) else {
        return;
    };
    let render = |name: &str| {
        let path = folder.join(format!("test-{name}.mid"));
        desk.run_on("render --preset init --set release=0.01 -o out.wav", &path)
            .done();
        desk.left("out.wav")
    };
    let half_second = |left: &[f32], index: usize| left[index * 22_050..][4410..20_000].to_vec();
    let major = [60.0, 62.0, 64.0, 65.0, 67.0, 69.0, 71.0, 72.0];
    for (name, keys) in [
        ("rpn-00-02-coarse-tuning", &major[..]),
        ("sysex-7f-04-04-master-coarse-tuning", &major),
        (
            "sysex-7f-04-03-master-fine-tuning",
            &[59.0, 59.5, 60.0, 60.5, 61.0 - 1.0 / 8192.0],
        ),
    ] {
        let left = render(name);
        for (index, hz) in keys.iter().map(|&key| key_hz(key)).enumerate() {
            let heard = partial(&half_second(&left, index), 44_100.0, hz, hz).frequency_hz;
            assert!(cents(heard, hz).abs() < 0.1, "{name} {index}: {heard}");
        }
    }
    let left = render("control-40-damper");
    let [lifted, pedalled] = [5, 14].map(|index| rms_db(&half_second(&left, index)));
    assert!(pedalled > lifted + 40.0, "{lifted} {pedalled}");
}
