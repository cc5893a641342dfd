//! Scala files, and each key's offset.

use crate::stage::Stage;

const QUARTER_TONES: &str = "\u{feff}! saved on Windows\r\nQuarter tones\r\n1\r\n50.0 cents\r\n";

#[test]
fn each_keys_offset_follows_the_temperament_and_the_tuning() {
    let mut stage = Stage::new();
    stage.click_tab("Tuning");
    assert!(stage.shows("E4: 0"));
    stage.type_value("Tuning", "442");
    assert!(stage.shows("E4: +7.9"));
    stage.type_value("Tuning", "440");
    stage.pick("Temperament", "Just");
    let cents = |key: &str| -> f32 {
        let text = stage.text_with(key).replace('−', "-");
        text[key.len()..].parse().unwrap()
    };
    assert!((cents("E4: ") - cents("C4: ") + 13.7).abs() < 0.11);
}

#[test]
fn a_scale_and_a_map_load_and_a_faulty_file_leaves_them_in_use() {
    let mut stage = Stage::new();
    stage.click_tab("Tuning");
    stage.click("Scale…");
    stage.choose(&stage.write("quarter.scl", QUARTER_TONES));
    let hertz = |stage: &Stage, key: usize| stage.view().key_frequencies_hz[key];
    let ratio = hertz(&stage, 84).unwrap() / hertz(&stage, 60).unwrap();
    assert!((ratio - 2.0).abs() < 1e-5 && stage.shows("Quarter tones"));

    stage.click("Map…");
    stage.choose(&stage.write("gaps.kbm", "2\n0\n127\n60\n60\n256.0\n1\n0\nx\n"));
    assert_eq!([60, 61].map(|key| hertz(&stage, key)), [Some(256.0), None]);
    assert!(stage.shows("C#4: silent"));

    let in_use = stage.stored().scale;
    stage.click("Scale…");
    stage.choose(&stage.write("faulty.scl", "Faulty\n2\n3/2\nthird\n"));
    assert!(stage.text_with("faulty.scl").contains("line 4"));
    assert_eq!(stage.stored().scale, in_use);

    stage.click("Clear the map");
    stage.click("Clear the scale");
    assert_eq!(hertz(&stage, 69), Some(440.0));
}
