//! Cards of controls, and the pages that hold nothing else.

use egui::{Rect, Ui, vec2};

use super::Page;
use crate::editor::relevance::Relevance;
use crate::editor::{Session, control, theme, widgets};
use crate::patch::Param::{self, *};

/// A heading over two rows of controls.
pub struct Card(pub &'static str, pub [&'static [Param]; 2]);

impl Card {
    /// Its share of a page's width.
    pub fn weight(&self) -> f32 {
        0.3 + self.1.map(row_width).into_iter().fold(0.0, f32::max)
    }

    pub fn show(&self, ui: &mut Ui, session: &mut Session, rect: Rect) {
        let relevance = Relevance::of(session);
        widgets::card(ui, rect, self.0, |ui| {
            let inner = ui.max_rect();
            let unit = vec2(inner.width() / (self.weight() - 0.3), inner.height() / 2.0);
            for (row, top) in self
                .1
                .into_iter()
                .zip([inner.top(), inner.center().y + 3.0])
            {
                let mut left = inner.left();
                for &param in row {
                    let size = vec2(control::width(param) * unit.x, unit.y - 3.0);
                    let cell = Rect::from_min_size([left, top].into(), size);
                    control::show(ui, session, param, cell, relevance.has_effect(param));
                    left += size.x;
                }
            }
        });
    }
}

fn row_width(row: &[Param]) -> f32 {
    row.iter().copied().map(control::width).sum()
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
            &[PickPosition, Hardness, Dynamics, Exciter],
            &[Variation, PluckGlide, Mute, Harmonic],
        ]),
        Card("String", [
            &[Brightness, DecayTracking, Release, Stiffness, Buzz, OddPartials],
            &[Polarisation, Beating, CourseDetune, Course],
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
            [&[Amp, Cabinet], &[Drive, Feedback, FeedbackDelay]],
        ),
        Card("Output", [&[Gain, Level], &[Width]]),
    ],
    by_model: &[],
};

#[rustfmt::skip]
pub const PLAYING: Cards = Cards {
    title: "Playing",
    cards: &[
        Card("Fretboard", [&[Fretboard, Legato], &[Mono, Glide]]),
        Card("Strum", [&[Strum, StrumSync], &[StrumTime]]),
        Card("Expression", [&[Vibrato, VibratoDepth, VibratoRate], &[VelocityCurve, PressureTo]]),
    ],
    by_model: &[],
};
