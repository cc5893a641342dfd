//! Keys that set a parameter in the place of playing a note.

use crate::engine::live_patch::LivePatch;
use crate::event::{Note, Target};
use crate::music::Articulation;
use crate::patch::choice::{Legato, Strum};
use crate::patch::{Parameter, Patch};

/// The movable switches, from `switch_keys` up.
const STYLES: [Switch; 6] = [
    Switch::Style(Articulation::Open, None),
    Switch::Style(Articulation::Harmonic, None),
    Switch::Style(Articulation::PalmMute, None),
    Switch::Style(Articulation::SlideIn, None),
    Switch::Style(Articulation::Open, Some(Legato::Slide)),
    Switch::Style(Articulation::Open, Some(Legato::HammerOn)),
];
const STYLE_PARAMETERS: [Parameter; 2] = [Parameter::Articulation, Parameter::Legato];

/// What a key switch does.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Switch {
    /// Overrides a parameter while the key is down.
    Hold(Parameter, f32),
    /// Overrides it from then on.
    Set(Parameter, f32),
    /// Gives it back to the host.
    Restore(Parameter),
    /// Chooses the articulation, and `legato` or else the host's. See [`StyleKey`].
    Style(Articulation, Option<Legato>),
}

impl Switch {
    /// The switch on a key, if it is one.
    pub fn on(key: u8, patch: &Patch) -> Option<Self> {
        Self::fixed(key, patch).or_else(|| Self::movable(key, patch))
    }

    fn movable(key: u8, patch: &Patch) -> Option<Self> {
        let lowest = Some(patch[Parameter::SwitchKeys] as u8).filter(|&lowest| lowest > 0)?;
        let switch = STYLES.get(usize::from(key.checked_sub(lowest)?))?;
        let is_playable = patch.neck().is_some_and(|neck| neck.range().contains(&key));
        (!is_playable).then_some(*switch)
    }

    fn fixed(key: u8, patch: &Patch) -> Option<Self> {
        Some(match key {
            _ if !patch.is_on(Parameter::KeySwitches) => return None,
            12 => Self::Hold(Parameter::Mute, 0.7),
            13 => Self::Hold(Parameter::Harmonic, 2.0),
            14 => Self::Hold(Parameter::Harmonic, 3.0),
            15 => Self::Set(Parameter::Strum, Strum::Down.into()),
            16 => Self::Set(Parameter::Strum, Strum::Up.into()),
            17 => Self::Restore(Parameter::Strum),
            _ => return None,
        })
    }
}

/// The movable switch that is down. One that is tapped lasts until the next. One that is held while
/// notes are played lasts until it comes up, so a pianist's low note does not change a whole piece.
#[derive(Debug, Clone, Copy, Default)]
pub struct StyleKey {
    /// Its note, and the values that it replaced.
    down: Option<(Note, [f32; 2])>,
    has_served: bool,
}

impl StyleKey {
    pub fn press(
        &mut self,
        note: Note,
        articulation: Articulation,
        legato: Option<Legato>,
        live: &mut LivePatch,
    ) {
        let before = STYLE_PARAMETERS.map(|param| live.patch[param]);
        let before = self
            .down
            .filter(|_| self.has_served)
            .map_or(before, |(_, before)| before);
        (self.down, self.has_served) = (Some((note, before)), false);
        live.set(Parameter::Articulation, f32::from(articulation as u8));
        live.set(
            Parameter::Legato,
            legato.map_or(live.host_value(Parameter::Legato), f32::from),
        );
    }

    /// Call this when a note is played.
    pub fn serve(&mut self) {
        self.has_served = true;
    }

    pub fn lift(&mut self, target: Target, live: &mut LivePatch) {
        if let Some((_, before)) = self.down.take_if(|(note, _)| target.matches(*note))
            && self.has_served
        {
            for (param, value) in STYLE_PARAMETERS.into_iter().zip(before) {
                live.set(param, value);
            }
        }
    }
}
