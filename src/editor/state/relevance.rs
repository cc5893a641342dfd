//! Which parameters have an effect on the present sound. The others are dimmed.

use crate::editor::Session;
use crate::patch::{self, Group, Parameter, Patch, choice};

/// The sound as it is heard, and what else decides whether a parameter counts.
pub struct Relevance {
    pub patch: Patch,
    has_other_tuning: bool,
}

impl Relevance {
    pub fn of(session: &Session) -> Self {
        Self {
            patch: session.patch(),
            has_other_tuning: session.stored().scale.is_some()
                || session.telemetry().follows_mts_esp,
        }
    }

    pub fn has_effect(&self, param: Parameter) -> bool {
        self.suits_model(param) && self.is_switched_in(param)
    }

    fn suits_model(&self, param: Parameter) -> bool {
        use Parameter::*;
        let model: choice::Model = self.patch.choice();
        match (param, param.spec().group) {
            (Model, _) => true,
            (_, Group::Flute) => model == choice::Model::Flute,
            (_, Group::Drum) => model == choice::Model::Drum,
            (_, Group::Textbook) => model == choice::Model::Textbook,
            (Decay | DecayTracking, _) => model != choice::Model::Flute,
            (Release | Dynamics | Articulation, _) => true,
            (Brightness, _) => model != choice::Model::Textbook,
            (_, Group::Pluck | Group::String) => model == choice::Model::String,
            (
                Pickup | PickupPosition | Feedback | FeedbackDelay | ReleaseNoise | FingerNoise
                | StringContrast,
                _,
            ) => model == choice::Model::String,
            _ => true,
        }
    }

    fn is_switched_in(&self, param: Parameter) -> bool {
        use Parameter::*;
        let (patch, on) = (&self.patch, |other| self.patch.is_on(other));
        let mode: patch::PlayMode = patch.choice();
        let (plays_chords, has_neck) = (mode == patch::PlayMode::Chords, patch.neck().is_some());
        // A pattern and a MIDI guitar bring their own directions.
        let has_free_strums = mode == patch::PlayMode::Notes
            || plays_chords && patch.pattern().is_none() && on(AutoStrum);
        let is_strummed = plays_chords || has_free_strums && (on(Strum) || on(StrumGrid));
        match param {
            Pattern | Humanise | ChordLatch | StrokeKeys => plays_chords,
            Swing => plays_chords && patch.pattern().is_some(),
            AutoStrum => plays_chords && patch.pattern().is_none(),
            Fretboard => !on(Neck),
            Capo | Fretted | StringContrast => has_neck,
            Spread => on(Body) || on(Room),
            NeckPosition => has_neck && mode != patch::PlayMode::Strings,
            ForceString => has_neck && mode == patch::PlayMode::Notes,
            Beating => {
                on(Polarisation) || patch.choice::<choice::Exciter>() == choice::Exciter::Matched
            }
            CourseDetune => on(Course),
            BodySize | BodyMix => on(Body),
            PickupPosition => on(Pickup),
            SympathyStrings => on(Sympathy),
            RoomDecay => on(Room),
            Drive | Cabinet | Feedback | Bass | Middle | Treble => on(Amp),
            FeedbackDelay => on(Amp) && on(Feedback),
            Legato => has_neck,
            Glide => {
                on(Mono) || has_neck && patch.choice::<choice::Legato>() == choice::Legato::Slide
            }
            Strum => !on(StrumGrid) && has_free_strums,
            StrumGrid => has_free_strums,
            StrumSync => is_strummed,
            StrumTime => is_strummed && !on(StrumSync),
            Temperament => !self.has_other_tuning,
            Root => {
                !self.has_other_tuning
                    && patch.choice::<choice::Temperament>() != choice::Temperament::Equal
            }
            SplitLow | SplitHigh | LowInstrument | HighInstrument => {
                patch.choice::<choice::Layout>() == choice::Layout::Split
            }
            _ if param >= Channel1 && param <= Channel16 => {
                patch.choice::<choice::Layout>() == choice::Layout::Multitimbral
            }
            _ => true,
        }
    }
}
