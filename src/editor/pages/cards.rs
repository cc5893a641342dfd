//! Cards of controls, and the pages that hold nothing else.

use egui::{Rect, Ui, vec2};

use super::Page;
use crate::editor::state::relevance::Relevance;
use crate::editor::widgets::control;
use crate::editor::{Session, theme, widgets};
use crate::patch::Parameter::{self, *};

/// A heading over two rows of controls.
pub struct Card(pub &'static str, pub [&'static [Parameter]; 2]);

impl Card {
    /// Its share of a page's width.
    pub fn weight(&self) -> f32 {
        let row_width = |row: usize| self.widths(row).sum::<f32>();
        0.3 + row_width(0).max(row_width(1))
    }

    /// The width of each cell of a row. Rows of one length share their columns.
    fn widths(&self, row: usize) -> impl Iterator<Item = f32> {
        let (own, other) = (self.1[row], self.1[1 - row]);
        let other = if other.len() == own.len() { other } else { own };
        (own.iter().zip(other)).map(|(&a, &b)| control::width(a).max(control::width(b)))
    }

    pub fn show(&self, ui: &mut Ui, session: &mut Session, rect: Rect) {
        let relevance = Relevance::of(session);
        widgets::card(ui, rect, self.0, |ui| {
            let inner = ui.max_rect();
            let unit = vec2(inner.width() / (self.weight() - 0.3), inner.height() / 2.0);
            for (row, top) in [(0, inner.top()), (1, inner.center().y + 5.0)] {
                let mut left = inner.left();
                for (&param, width) in self.1[row].iter().zip(self.widths(row)) {
                    let size = vec2(width * unit.x, unit.y - 6.0);
                    let cell = Rect::from_min_size([left, top].into(), size);
                    control::show(ui, session, param, cell, relevance.has_effect(param));
                    left += size.x;
                }
            }
        });
    }
}

/// A page of cards side by side.
pub struct Cards {
    title: &'static str,
    cards: &'static [Card],
    /// Cards of which only the one for the present model is shown, first.
    by_model: &'static [Card],
}

impl Page for Cards {
    fn title(&self) -> &'static str {
        self.title
    }

    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let relevance = Relevance::of(session);
        let of_model = (self.by_model.iter()).filter(|card| relevance.has_effect(card.1[0][0]));
        let cards: Vec<_> = of_model.chain(self.cards).collect();
        let weights: Vec<_> = cards.iter().map(|card| card.weight()).collect();
        let rects = widgets::columns(ui.max_rect(), &weights, theme::GAP);
        for (card, rect) in cards.into_iter().zip(rects) {
            card.show(ui, session, rect);
        }
    }
}

#[rustfmt::skip]
pub const SOUND: Cards = Cards {
    title: "Sound",
    cards: &[
        Card("Pluck", [
            &[PickPosition, Hardness, Dynamics, Restrike, Exciter],
            &[Variation, Irregularity, PluckGlide, Mute, Harmonic],
        ]),
        Card("String", [
            &[Brightness, DecayTracking, Release, Stiffness, Buzz],
            &[Polarisation, Beating, OddPartials, CourseDetune, Course],
        ]),
    ],
    by_model: &[
        Card("Flute", [&[Breath], &[BreathNoise]]),
        Card("Drum", [&[DrumKit], &[]]),
        Card("Textbook", [&[TextbookRule], &[TextbookRounding]]),
    ],
};

pub const BODY: Cards = Cards {
    title: "Body & amp",
    cards: &[
        Card(
            "Body",
            [&[BodySize, BodyMix, Body], &[Pickup, PickupPosition]],
        ),
        Card(
            "Resonance",
            [&[Sympathy, SympathyStrings], &[Room, RoomDecay]],
        ),
        Card(
            "Amplifier",
            [
                &[Amp, Drive, Feedback, Cabinet],
                &[Bass, Middle, Treble, FeedbackDelay],
            ],
        ),
        Card("Volume", [&[Level, Width], &[Gain, Spread]]),
    ],
    by_model: &[],
};

#[rustfmt::skip]
pub const PLAYING: Cards = Cards {
    title: "Playing",
    cards: &[
        Card("Notes", [&[Articulation, ForceString, SwitchKeys], &[Legato, Mono, Glide]]),
        Card("Fingers", [&[ReleaseNoise, FingerNoise], &[Fretted, StringContrast]]),
        Card("Strum", [&[Strum, StrumGrid], &[StrumTime, StrumSync]]),
        Card("Expression", [&[Vibrato, VibratoDepth, VibratoRate], &[VelocityCurve, PressureTo]]),
    ],
    by_model: &[],
};
