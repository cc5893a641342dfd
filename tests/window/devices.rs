//! MIDI, audio devices, and what the program remembers.

use jack::{MidiOut, PortFlags, PortSpec};

use crate::desktop::{Process, keycode, wait_until};
use crate::rig::{self, BARE, Rig, Room};
use crate::studio::{self, MIDI_INPUT};

#[test]
fn midi_sent_to_its_jack_port_plays_and_bends() {
    in_own_process!();
    let rig = Rig::start(BARE);
    let (studio, tape) = (&rig.studio, &rig.studio.tape);
    // The last is bent up by the default two semitones.
    for (key, bend, heard) in [(40, 64, 40), (96, 64, 96), (60, 127, 62)] {
        studio.send([0xe0, if bend == 64 { 0 } else { 127 }, bend]);
        studio.send([0x90, key, 100]);
        tape.wait_for_sound();
        let cents = crate::tape::cents_from_key(&tape.listen(0.3)[2400..], heard);
        assert!(cents.abs() < 0.5, "key {key} is {cents} cents out");
        studio.send([0x80, key, 64]);
        tape.wait_for_silence();
    }
    // Sent on, they would come back to a host as a second copy.
    tape.expect(&[]);
}

/// The kind of port that JACK gives a MIDI keyboard.
struct Controller(MidiOut);

// SAFETY: its type and size are those of a MIDI output.
unsafe impl PortSpec for Controller {
    fn jack_port_type(&self) -> &str {
        self.0.jack_port_type()
    }
    fn jack_flags(&self) -> PortFlags {
        self.0.jack_flags() | PortFlags::IS_PHYSICAL
    }
    fn jack_buffer_size(&self) -> std::ffi::c_ulong {
        self.0.jack_buffer_size()
    }
}

#[test]
fn a_controller_that_is_plugged_in_later_is_found_and_its_notes_end_when_it_goes() {
    in_own_process!();
    let rig = Rig::start("--preset init --set decay=60 --set release=0.01");
    let client = studio::client("keystation");
    let port = client.register_port("keys", Controller(MidiOut::default()));
    let controller = (port.unwrap(), studio::activate(client, |_| ()));
    let is_connected = || rig.studio.is_connected("keystation:keys", MIDI_INPUT);
    wait_until("the controller's cable", is_connected);
    wait_until("its name", || rig.room.said().contains("keystation:keys"));
    assert!(
        Process::start(&mut rig.room.catgut("devices"))
            .wait()
            .success()
    );
    let listed = rig.room.said();
    assert!(listed.contains("JACK") && listed.contains("keystation:keys"));

    rig.studio.send([0xb0, 64, 127]);
    rig.studio.send([0x90, 45, 100]);
    rig.studio.tape.wait_for_sound();
    drop(controller);
    rig.studio.tape.wait_for_silence();
}

#[test]
fn it_remembers_its_sound_its_size_and_its_devices() {
    in_own_process!();
    let mut rig = Rig::start("--preset init --backend jack --midi-input none");
    rig.click("Tuning value");
    rig.room.desktop.enter("466.164");
    (rig.room.desktop).xdotool(&format!("windowsize {} 1300 900", rig.window));
    let is_resized = |rig: &Rig| rig.room.desktop.size(rig.window) == [1300, 900];
    wait_until("the new size", || is_resized(&rig));
    rig.room.desktop.tap([keycode('v')]);
    rig.studio.tape.wait_for_sound();
    assert!(rig.close().success());

    rig.reopen("");
    assert!(is_resized(&rig));
    rig.room.desktop.tap([keycode('v')]);
    assert!(rig.studio.tape.hear_key(70).abs() < 0.5);
    rig.program.signal("INT");
    assert!(rig.program.wait().success());
    let saved = std::fs::read(rig.room.file("catgut/standalone.json")).unwrap();
    let saved: serde_json::Value = serde_json::from_slice(&saved).unwrap();
    assert_eq!(saved["devices"]["backend"], "jack");
    assert_eq!(saved["devices"]["midi_input"], "none");
}

#[test]
fn without_a_device_or_a_display_it_says_so_and_what_to_do() {
    in_own_process!();
    let room = Room::new();
    let refusal = |options, has_display: bool, words: &[&str]| {
        let mut command = room.catgut(options);
        if !has_display {
            command.env_remove("DISPLAY");
        }
        assert_eq!(Process::start(&mut command).wait().code(), Some(1));
        let said = room.said();
        assert!(words.iter().all(|word| said.contains(word)), "{said}");
        assert!(!said.contains("Playing"), "{said}");
    };
    refusal("", true, &["no audio device", "catgut devices"]);
    refusal("--backend jack", true, &["no JACK server", "Start one"]);
    refusal("--output-device Scarlett", true, &["`Scarlett`"]);
    refusal("", false, &["no display", "no audio device"]);
    let _server = studio::start_server(&room.server_name);
    refusal("", false, &["no display", "catgut render"]);
}

#[test]
fn a_damaged_memory_is_set_aside_and_a_new_one_made() {
    in_own_process!();
    let room = Room::new();
    std::fs::create_dir(room.file("catgut")).unwrap();
    std::fs::write(room.file("catgut/standalone.json"), "{ damaged").unwrap();
    let _server = studio::start_server(&room.server_name);
    let _program = rig::launch(&room, "");
    let kept = std::fs::read_to_string(room.file("catgut/standalone.unreadable.json"));
    assert_eq!(kept.unwrap(), "{ damaged");
    wait_until("a new one", || room.file("catgut/standalone.json").exists());
}
