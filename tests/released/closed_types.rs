//! Every exhaustive enum and all-public struct of release 0.1. A pattern with no `..` stops compiling
//! when a literal would: if the type grows, or becomes non-exhaustive.

macro_rules! enums {
    ($($($path:ident)::+: $($variant:ident $(($($part:pat),+))? $({$($field:ident)+})?)+;)+) => {$(
        const _: () = {
            use catgut::$($path)::+ as Released;
            let _ = |value: Released| match value {
                $(Released::$variant $(($($part),+))? $({$($field: _),+})? => {})+
            };
        };
    )+};
}

macro_rules! structs {
    ($($($path:ident)::+: $($field:ident)+;)+) => {$(
        const _: () = {
            use catgut::$($path)::+ as Released;
            let _ = |Released { $($field: _),+ }: Released| ();
        };
    )+};
}

enums! {
    analysis::NoteError: Io(_) Format(_) Silence LongSilence(_) Noise Chord TooShort(_) Steady
        Cancelled;
    analysis::Remark: Clipped FirstNote{start_seconds};
    dsp::biquad::Shape: Lowpass Highpass Bell(_);
    editor::LibraryError: Name(_) Exists(_) File(_);
    editor::widgets::Icon: Left Right Up Down Minus Plus Cross;
    event::Event: NoteOn{note velocity} NoteOff{target velocity} LetRing(_) Choke(_)
        Expression{target kind value} Control{channel number value} Bend{channel value}
        Pressure{channel value} Program{channel program} Damper(_) Panic;
    event::Expression: Tuning Volume Swell Pan Vibrato Timbre Pressure DecayOffset BrightnessOffset;
    fit::FitError: Note{name cause} Count(_) Unplayable(_) Cancelled;
    params::Change: Position(_,_) Modulation(_,_);
    params::Control: Number(_) Stepped(_) Switch(_);
    params::KeyLayout: ThirtySeven Twenty Two Own;
    patch::Group: Pluck String Body Amplifier Fretboard Expression Tuning Control Output Flute Drum
        Textbook Ensemble;
    patch::Kind: Number{min max skew unit} Whole{min max unit} Choice(_);
    patch::Param: Decay Tuning DecayTracking Stretch Transpose Model Brightness PickPosition
        Stiffness Release Temperament Root BendRange Mpe Polyphony Gain Level Width Exciter Hardness
        Variation Dynamics PluckGlide Mute Harmonic Polarisation Beating Course CourseDetune Buzz
        OddPartials Body BodySize BodyMix Pickup PickupPosition Sympathy SympathyStrings Room
        RoomDecay Amp Drive Cabinet Feedback FeedbackDelay Fretboard Legato Strum StrumTime
        StrumSync Mono Glide Vibrato VibratoDepth VibratoRate PressureTo VelocityCurve KeySwitches
        MtsEsp Breath BreathNoise DrumKit TextbookRule TextbookRounding Layout SplitLow SplitHigh
        LowInstrument HighInstrument Channel1 Channel2 Channel3 Channel4 Channel5 Channel6 Channel7
        Channel8 Channel9 Channel10 Channel11 Channel12 Channel13 Channel14 Channel15 Channel16;
    patch::PresetError: Syntax{line cause} Binary NoFormat NoSection(_) Newer(_) Value{line cause};
    patch::ValueError: UnknownParam(_) NotAValue{param text};
    patch::choice::Body: None Guitar Classical Harp Banjo Gourd Box Soundboard;
    patch::choice::Cabinet: None Combo Stack Bass;
    patch::choice::Course: Single Unison Octave;
    patch::choice::Exciter: Noise Finger Pick Hammer Matched;
    patch::choice::Fretboard: Off Standard DropD Dadgad OpenG OpenD OpenE Bass;
    patch::choice::Layout: Single Split Multitimbral;
    patch::choice::Legato: Off HammerOn Slide;
    patch::choice::Model: String Textbook Drum Flute;
    patch::choice::PressureTo: Nothing Vibrato Brightness Bend Mute;
    patch::choice::Strum: Off Down Up Alternate;
    patch::choice::StrumSync: Off HundredTwentyEighth SixtyFourth ThirtySecond Sixteenth Eighth;
    patch::choice::SympathyStrings: Held Guitar Sitar Chromatic;
    patch::choice::Temperament: Equal Just Adaptive Pythagorean Meantone Werckmeister;
    patch::choice::TextbookRounding: Up Nearest;
    patch::choice::TextbookRule: Guitar Harp Drum;
    patch::matched::MatchedError: Version(_) Count{name count most} Unpaired Range{name value
        range};
    render::Container: Wav Flac;
    render::SampleFormat: F32 S24 S16;
    score::Action: Event(_) SysEx(_) Tempo(_);
    score::Format: Midi Tune Keys;
    score::Place: Line(_) Column(_,_) Byte(_);
    score::compose::Style: Fingerpicked Strummed Harp;
    textbook::Error: Full Empty TooLong{length limit} TooShort(_) Frequency(_) SampleRate(_)
        Decay(_) UnknownKey(_) RepeatedKey(_);
    textbook::Rounding: Up Nearest;
    textbook::Rule: Guitar Harp Drum;
    tuning::Cause: Unreadable(_) TooLarge Binary TooLong(_) Missing(_) MissingPitches{declared
        found} Unexpected{expected found} EmptyRange{first last} UnmappedReference(_);
    tuning::Temperament: Equal Just Adaptive Pythagorean Meantone Werckmeister;
}

structs! {
    analysis::Partial: number frequency_hz level_db decay_seconds stage_seconds beat_hz;
    analysis::Recording: samples analysis remarks;
    analysis::Resonance: frequency_hz level_db decay_seconds;
    analysis::Series: pitch_hz stiffness;
    analysis::plot::Picture: size pixels;
    analysis::spectrum::Band: low_hz centre_hz high_hz;
    dsp::phasors::Phasors: re im;
    editor::widgets::Dial: position origin color is_lit;
    engine::StringView: key frequency_hz level held shape;
    engine::View: strings string_count voice_count keys_down key_frequencies_hz in_effect;
    event::Note: channel key id;
    event::Target: channel key id;
    file::FileError: path cause;
    fit::Fit: preset notes;
    fit::FittedNote: name recording played report;
    fit::Report: key cents pitch_hz decay_seconds inharmonicity stiffness distance_db;
    instrument::strings::Layer: octaves is_fixed decay_factor treble_factor inharmonicity_factor;
    instrument::voice::Controls: frequency_hz rest_frequency_hz decay_seconds damping_seconds
        brightness pressure held gains;
    instrument::voice::Onset: key velocity seed;
    link::Clip: samples rate_hz gain;
    link::Snapshot: view given sample_rate_hz follows_mts_esp;
    params::Handover: matched scale controllers loads;
    params::Settings: window_size key_layout own_keys own_lowest_key octave velocity let_ring
        typing_plays presets_load_setup;
    params::Stored: preset_name matched scale controllers settings take;
    patch::Preset: description keys patch;
    patch::Spec: id name group kind default help;
    patch::matched::Knock: pitch_hz levels_db losses;
    patch::matched::Losses: decay_seconds treble_rate;
    patch::matched::MatchedNote: pitch_hz inharmonicity beat_cents start_db tail_db prompt tail
        knock;
    patch::matched::Neutral: decay decay_tracking brightness stiffness pick_position;
    render::Report: seconds peak reached_cap;
    render::Settings: sample_rate_hz format block_frames seed tail_seconds;
    render::Sound: patch scale controllers;
    score::ReadOptions: full_range columns_per_minute;
    score::Reading: score format warnings;
    score::ScoreError: place cause;
    score::Timed: seconds action;
    score::Written: bytes losses;
    string::Build: flips_sign buzzes is_brief;
    string::Tone: decay_rate treble_rate damping_rate inharmonicity buzz coupling_rate gains;
    textbook::Design: sample_rate_hz rounding rule decay;
    tuning::KeyTable: frequencies_hz;
    tuning::ScalaError: file line cause;
}
