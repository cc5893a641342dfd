//! Every path that release 0.1 made public.
#![allow(unused_imports, reason = "compiling is the test")]

use catgut::analysis::distance::{
    HOP_FRAMES as _, RANGE_DB as _, SECONDS as _, WINDOW_FRAMES as _, distance_db as _,
    from_onset as _, mean_power as _, mel_bands as _,
};
use catgut::analysis::plot::{Picture as _, png as _, spectrograms as _};
use catgut::analysis::spectrum::{Band as _, Transform as _, decibels as _};
use catgut::analysis::{
    Analysis as _, Attack as _, NoteError as _, Partial as _, RATE_HZ as _, Recording as _,
    Remark as _, Resonance as _, Series as _, frames as _, seconds as _,
};
use catgut::dsp::biquad::{Biquad as _, Shape as _};
use catgut::dsp::dc_blocker::DcBlocker as _;
use catgut::dsp::delay::Delay as _;
use catgut::dsp::limiter::Limiter as _;
use catgut::dsp::phasors::Phasors as _;
use catgut::dsp::ramp::{Ramp as _, Settling as _};
use catgut::dsp::saturator::Saturator as _;
use catgut::dsp::vector::math::{atan2 as _, exp as _, exp2 as _, sin_cos as _};
use catgut::dsp::vector::{
    LANE_NUMBERS as _, LANES as _, Lanes as _, Strip as _, Tile as _, Vector as _, VectorPath as _,
    each_lane as _, each_tile as _, sum_lanes as _,
};
use catgut::dsp::{
    CONTROL_FRAMES as _, DENORMAL_GUARD as _, NEPERS_IN_60_DB as _, approach as _,
    gain_from_db as _, pan_gains as _, peak as _, sum_of as _,
};
use catgut::editor::theme::{
    ALERT as _, BACKGROUND as _, BRASS as _, BUTTON_HEIGHT as _, BUTTON_RADIUS as _, CARD as _,
    CARD_RADIUS as _, DIMMED as _, FAINT as _, GAP as _, HOVERED as _, LINE as _, MUTED as _,
    RAISED as _, TEXT as _, VERDIGRIS as _, WELL as _, install as _, regular as _, strong as _,
};
use catgut::editor::widgets::{
    CARD_PADDING as _, Dial as _, Icon as _, awaits_focus as _, button as _, card as _,
    columns as _, dialog as _, dropdown as _, fitted as _, focus_field as _, heading as _,
    icon_button as _, list_row as _, note as _, play_button as _, primary_button as _,
    progress_bar as _, right_row as _, spaced as _, stepper as _, switch as _, tab as _,
    text_field as _, was_entered as _, well as _, within as _,
};
use catgut::editor::{
    App as _, Chooser as _, DESIGN_SIZE as _, Editor as _, Library as _, LibraryError as _,
    Messages as _, Page as _, Request as _, Session as _, close_all as _, is_closing as _,
    key_rect as _, position_of as _,
};
use catgut::engine::{
    ControllerMap as _, Engine as _, SAMPLE_RATES_HZ as _, SHAPE_POINTS as _, StringView as _,
    VIEW_STRINGS as _, VectorPath as _, View as _,
};
use catgut::event::{
    CHANNELS as _, Event as _, Expression as _, KEYS as _, NEUTRAL_RELEASE as _, Note as _,
    Target as _,
};
use catgut::file::{
    Draft as _, FileError as _, extension as _, is_same as _, read as _, write as _,
};
use catgut::fit::{
    EXTENSIONS as _, Fit as _, FitError as _, FittedNote as _, MAX_NOTES as _, Progress as _,
    Report as _, from_files as _, from_recordings as _, played_as as _,
};
use catgut::instrument::drum::{DrumVoice as _, choke_group as _};
use catgut::instrument::flute::FluteVoice as _;
use catgut::instrument::strings::{
    Layer as _, MAX_LAYERS as _, STRING_GAIN as _, Strings as _, inharmonicity as _, tone as _,
    treble_rate as _,
};
use catgut::instrument::textbook::TextbookVoice as _;
use catgut::instrument::voice::{Controls as _, Onset as _, Voice as _};
use catgut::link::{
    AudioEnd as _, Clip as _, Clips as _, EditorEnd as _, Recorder as _, Snapshot as _,
    Transport as _, pair as _,
};
use catgut::params::{
    Automatable as _, Change as _, Control as _, Handover as _, KeyLayout as _,
    POLY_MODULATED as _, Parameters as _, Receiver as _, Settings as _, Stored as _,
};
use catgut::patch::choice::{
    Body as _, Cabinet as _, Choice as _, Course as _, Exciter as _, Fretboard as _,
    INSTRUMENTS as _, Layout as _, Legato as _, Model as _, PITCH_CLASSES as _, PressureTo as _,
    Strum as _, StrumSync as _, SympathyStrings as _, Temperament as _, TextbookRounding as _,
    TextbookRule as _,
};
use catgut::patch::factory::{GENERAL_MIDI as _, OPENING as _, all as _, named as _};
use catgut::patch::matched::{
    Knock as _, Losses as _, Matched as _, MatchedError as _, MatchedNote as _, Neutral as _,
};
use catgut::patch::{
    Group as _, Kind as _, Matched as _, Param as _, Patch as _, Preset as _, PresetError as _,
    Spec as _, ValueError as _,
};
use catgut::plugin::{CLAP_ENTRY as _, Catgut as _, Driver as _, MidiLine as _, Pulse as _};
use catgut::render::{
    Container as _, MAX_TAIL_SECONDS as _, Performance as _, Report as _, SampleFormat as _,
    Settings as _, Sound as _, to_file as _,
};
use catgut::score::compose::{SECONDS as _, Style as _, compose as _, fresh_seed as _};
use catgut::score::songs::{ALL as _, DEMO as _, Song as _, named as _};
use catgut::score::{
    Action as _, Cursor as _, Format as _, MAX_EVENTS as _, MAX_FILE_BYTES as _, MAX_SECONDS as _,
    MAX_TAKE_EVENTS as _, Place as _, ReadOptions as _, Reading as _, Score as _, ScoreError as _,
    Take as _, Timed as _, Written as _, clock as _, is_song as _, load as _, parse as _,
    parse_keys as _, songs_in as _, to_midi as _, to_tune as _, writer_for as _,
};
use catgut::string::{
    Bank as _, Build as _, Burst as _, Bus as _, HIGHEST_CYCLES_PER_FRAME as _, LOWEST_HZ as _,
    MAX_HARMONICS as _, StringId as _, Tone as _,
};
use catgut::text::{
    count as _, decode as _, excerpt as _, is_binary as _, plain as _, plain_char as _,
    printable as _, suggestion as _,
};
use catgut::textbook::{
    Design as _, Error as _, Guitar as _, GuitarString as _, Keyboard as _, KeyboardGuitar as _,
    MAX_LENGTH as _, RingBuffer as _, Rounding as _, Rule as _,
};
use catgut::tuning::{
    A4_HZ as _, A4_KEY as _, Cause as _, KeyTable as _, MAX_DEGREES as _, MAX_DRIFT_CENTS as _,
    MAX_FILE_BYTES as _, ScalaError as _, ScalaFile as _, Scale as _, Temperament as _, Tuner as _,
    ratio_to_semitones as _, semitones_to_hz as _,
};
