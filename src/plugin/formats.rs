//! How the plugin presents itself as CLAP and as VST3. Projects find it by these ids, so they never
//! change.

use nice_plug::prelude::{
    ClapFeature, ClapPlugin, PolyModulationConfig, RemoteControlsContext, RemoteControlsPage,
    RemoteControlsSection, Vst3Plugin, Vst3SubCategory,
};

use super::Catgut;
use crate::params::Control;
use crate::patch::Parameter;

/// What the eight knobs of a control surface move, page by page.
const PAGES: [(&str, [Parameter; 8]); 3] = {
    use Parameter::*;
    [
        (
            "String",
            [
                Decay,
                Tuning,
                Brightness,
                PickPosition,
                Hardness,
                Stiffness,
                Release,
                Gain,
            ],
        ),
        (
            "Body",
            [
                Body, BodySize, BodyMix, Sympathy, Buzz, Mute, Room, RoomDecay,
            ],
        ),
        (
            "Amplifier",
            [
                Pickup,
                PickupPosition,
                Amp,
                Drive,
                Cabinet,
                Feedback,
                FeedbackDelay,
                Level,
            ],
        ),
    ]
};

impl ClapPlugin for Catgut {
    const CLAP_ID: &'static str = "catgut.catgut";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("A plucked-string instrument");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::Instrument,
        ClapFeature::Synthesizer,
        ClapFeature::Stereo,
    ];
    const CLAP_POLY_MODULATION_CONFIG: Option<PolyModulationConfig> = Some(PolyModulationConfig {
        max_voice_capacity: 256,
        supports_overlapping_voices: true,
    });

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        context.add_section("Catgut", |section| {
            for (name, params) in PAGES {
                section.add_page(name, |page| {
                    for param in params {
                        match self.params.get(param).control() {
                            Control::Number(number) => page.add_param(number),
                            Control::Stepped(stepped) => page.add_param(stepped),
                            Control::Switch(switch) => page.add_param(switch),
                        }
                    }
                });
            }
        });
    }
}

impl Vst3Plugin for Catgut {
    const VST3_CLASS_ID: [u8; 16] = *b"CatgutPluckedStr";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = &[
        Vst3SubCategory::Instrument,
        Vst3SubCategory::Synth,
        Vst3SubCategory::Stereo,
    ];
}
