//! Chords mode: held keys name a chord, and stroke keys or a pattern play it.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::chord_keys::{ChordKeys, Named};
use super::pluck::{Command, Origin, Pluck, PluckId};
use super::rhythm::{Beat, Rhythm};
use super::stroke::{Stroke, Voicing};
use super::strum::{self, Strummer};
use super::timeline::{Motion, Timeline};
use crate::engine::input::{Context, KeyPress, Role};
use crate::event::{Note, Target};
use crate::music::{Chord, Direction, Meter, Neck, Shape, Step, Technique};
use crate::patch::{Parameter, Patch, PlayMode};

const ALL_STRINGS: u8 = u8::MAX;
/// A chord that comes this soon after the last was lifted is a change, and not a new start.
const GAP_SECONDS: f32 = 0.08;
/// A chord that comes this soon after a step or a stroke key was meant for it.
const LATE_SECONDS: f32 = 0.04;
/// After this long with no chord, the left hand is back at rest.
const REST_SECONDS: f32 = 2.0;
/// The share of the time to the next step that a stroke may take.
const STROKE_SHARE: f64 = 0.8;
/// The strength of a step that does not begin a bar.
const UNACCENTED: f32 = 0.94;
/// The most stroke keys that wait for a chord.
const MOST_REQUESTS: usize = 16;

/// The moment at which the guitarist acts, and where the plucks go.
pub struct Moment<'a> {
    pub context: Context<'a>,
    pub timeline: &'a mut Timeline,
    pub frame: u64,
    pub last_id: &'a mut PluckId,
    pub send: &'a mut dyn FnMut(Command),
}

impl<'a> Moment<'a> {
    fn patch(&self) -> &'a Patch {
        &self.context.live.patch
    }

    /// What a shape is found for, besides its chord.
    fn neck_and_position(&self) -> (Neck, u8) {
        (
            self.patch().neck().unwrap_or_default(),
            self.patch()[Parameter::NeckPosition] as u8,
        )
    }
}

/// The chord under the left hand.
#[derive(Debug, Clone, Copy)]
struct Grip {
    named: Named,
    voicing: Voicing,
    neck_and_position: (Neck, u8),
    /// When its keys were lifted, with nothing to latch it.
    let_go: Option<u64>,
}

/// A stroke key that has been pressed.
#[derive(Debug, Clone, Copy)]
struct Request {
    step: Step,
    velocity: f32,
    frame: u64,
}

pub struct Guitarist {
    keys: ChordKeys,
    /// The part that plays, and the channel whose controllers it obeys.
    role: Role,
    channel: u8,
    grip: Option<Grip>,
    /// The last shape, and when it was last held.
    last_shape: Option<(Shape, u64)>,
    requests: Vec<Request>,
    rhythm: Rhythm,
    /// Whether the pattern's last step found no chord to play.
    has_missed_step: bool,
    /// Whether the transport has stopped under this chord.
    is_paused: bool,
    strummer: Strummer,
    seed: u64,
    rng: Xoshiro256PlusPlus,
}

impl Guitarist {
    pub fn new(seed: u64) -> Self {
        Self {
            keys: ChordKeys::new(),
            role: Role::default(),
            channel: 0,
            grip: None,
            last_shape: None,
            requests: Vec::with_capacity(MOST_REQUESTS),
            rhythm: Rhythm::default(),
            has_missed_step: false,
            is_paused: false,
            strummer: Strummer::default(),
            seed,
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
        }
    }

    pub fn clear(&mut self, timeline: &Timeline, frame: u64) {
        self.keys.clear();
        self.requests.clear();
        (self.grip, self.rhythm) = (None, Rhythm::default());
        self.rhythm.relocate(timeline, frame);
        self.start_afresh();
    }

    /// Forgets what has been played, so that the same passage is played the same again.
    fn start_afresh(&mut self) {
        (self.last_shape, self.strummer) = (None, Strummer::default());
        self.rng = Xoshiro256PlusPlus::seed_from_u64(self.seed);
    }

    /// Whether it may pluck without a further gesture.
    pub fn is_busy(&self) -> bool {
        self.grip.is_some() || self.keys.are_arriving()
    }

    pub fn voicing(&self) -> Option<&Voicing> {
        self.grip.as_ref().map(|grip| &grip.voicing)
    }

    /// The bar and the step of the pattern that is being played.
    pub fn place(&self) -> Option<(usize, usize)> {
        Some(
            self.rhythm
                .last
                .filter(|_| self.grip.is_some() && !self.is_paused)?
                .place,
        )
    }

    /// Call this before the timeline changes.
    pub fn reach(&mut self, timeline: &Timeline, frame: u64) {
        self.rhythm.reach(timeline, frame);
    }

    pub fn follow(&mut self, motion: Motion, moment: &mut Moment) {
        match motion {
            Motion::Steady => {}
            Motion::Jumped => {
                self.rhythm.relocate(moment.timeline, moment.frame);
                if std::mem::take(&mut self.is_paused) || self.grip.is_none() {
                    self.start_afresh();
                }
            }
            Motion::Stopped if !self.keys.are_held() => self.let_go(moment),
            Motion::Stopped => {
                self.is_paused = true;
                if moment.patch().pattern().is_some() {
                    (moment.send)(Command::StopStrings(ALL_STRINGS));
                }
            }
        }
    }

    pub fn press(&mut self, press: KeyPress, moment: &mut Moment) {
        if !self.keys.are_arriving() {
            let late_frames = moment.timeline.frames_in(LATE_SECONDS);
            self.requests
                .retain(|request| request.frame + late_frames >= moment.frame);
        }
        let lowest = moment.patch()[Parameter::StrokeKeys] as u8;
        let step = (press.note.key.checked_sub(lowest))
            .and_then(|index| Step::KEYS.get(usize::from(index)));
        if let Some(&step) = step {
            if self.requests.len() < MOST_REQUESTS {
                self.requests.push(Request {
                    step,
                    velocity: press.velocity,
                    frame: moment.frame,
                });
            }
        } else if self.keys.press(press.note, press.velocity, moment.frame) {
            (self.role, self.channel) = (
                press.role,
                moment.context.channels.zones.lead(press.note.channel),
            );
            return;
        }
        (moment.send)(Command::Consumed(press.note));
    }

    pub fn lift(&mut self, target: Target, moment: &mut Moment) {
        self.keys.lift(target, moment.frame, |note| {
            (moment.send)(Command::Consumed(note))
        });
        // A message for all keys ends a latched chord too.
        let is_for_all = target.key.is_none() && target.id.is_none();
        if is_for_all && target.channel.is_none_or(|channel| channel == self.channel) {
            self.let_go(moment);
        }
    }

    fn let_go(&mut self, moment: &mut Moment) {
        self.keys.abandon_change();
        if self.grip.take().is_some() {
            (moment.send)(Command::StopStrings(ALL_STRINGS));
            (self.last_shape.iter_mut()).for_each(|(_, held)| *held = moment.frame);
        }
    }

    /// Does what is due, and returns the next frame on which anything is.
    pub fn run(&mut self, moment: &mut Moment) -> Option<u64> {
        let (patch, frame) = (moment.patch(), moment.frame);
        if patch.choice::<PlayMode>() != PlayMode::Chords {
            self.requests.clear();
            self.let_go(moment);
            return None;
        }
        self.rhythm.reach(moment.timeline, frame);
        let is_on_step = self
            .next_beat(moment)
            .is_some_and(|beat| beat.frame <= frame + 1);
        let named = self.keys.take_named(
            moment.timeline,
            frame,
            is_on_step && moment.timeline.is_playing(),
        );
        let is_new = named.is_some_and(|named| self.change_chord(named, moment));
        if let Some(grip) = self
            .grip
            .filter(|grip| grip.neck_and_position != moment.neck_and_position())
        {
            self.last_shape = None;
            self.grip_chord(grip.named, moment);
        }
        let gap_end = self.follow_release(moment);

        let can_play =
            !self.keys.are_arriving() && self.grip.is_some_and(|grip| grip.let_go.is_none());
        let mut due = None;
        while let Some(beat) = self.next_beat(moment).filter(|beat| beat.frame <= frame) {
            self.rhythm.pass(beat);
            (due, self.has_missed_step) = (Some(beat), !can_play);
        }
        match named {
            Some(named) if due.is_none() => self.welcome(named, is_new, moment),
            _ => due
                .into_iter()
                .filter(|_| can_play)
                .for_each(|beat| self.play_beat(beat, moment)),
        }
        self.play_requests(can_play || named.is_some(), moment);
        let next_beat = self.next_beat(moment).map(|beat| beat.frame);
        [self.keys.next_frame(moment.timeline), gap_end, next_beat]
            .into_iter()
            .flatten()
            .min()
    }

    fn next_beat(&self, moment: &Moment) -> Option<Beat> {
        let is_running = moment.timeline.is_playing() || self.grip.is_some() && !self.is_paused;
        let (pattern, _) = moment.patch().pattern().filter(|_| is_running)?;
        self.rhythm
            .next(pattern, moment.patch()[Parameter::Swing], moment.timeline)
    }

    /// Takes a chord, and tells whether it differs from the last.
    fn change_chord(&mut self, named: Named, moment: &mut Moment) -> bool {
        let begins = self.grip.is_none() || self.is_paused && named.pressed.is_some();
        if begins && !moment.timeline.is_playing() {
            let meter = own_meter(moment.patch(), moment.timeline.host_meter());
            moment.timeline.start_freely(moment.frame, meter);
            self.rhythm = Rhythm::default();
            self.rhythm.relocate(moment.timeline, moment.frame);
        }
        self.is_paused &= !begins;
        let rested_by = moment
            .frame
            .checked_sub(moment.timeline.frames_in(REST_SECONDS));
        self.last_shape
            .take_if(|(_, held)| self.grip.is_none() && rested_by >= Some(*held));
        self.grip_chord(named, moment)
    }

    /// Fingers a chord and stops the strings whose frets change. Tells whether any do.
    fn grip_chord(&mut self, named: Named, moment: &mut Moment) -> bool {
        let (neck, position) = moment.neck_and_position();
        let (chord, before) = (
            Chord::recognise(named.keys),
            self.voicing().copied().unwrap_or_default(),
        );
        let voicing = match (chord, self.last_shape) {
            (Some(_), Some(_)) if chord == before.chord => Some(before),
            _ => chord.and_then(|chord| {
                let last = self.last_shape.map(|(shape, _)| shape);
                let shape = Shape::find(chord, &neck, last.as_ref(), position)?;
                self.last_shape = Some((shape, moment.frame));
                Some(Voicing::of(chord, &shape))
            }),
        };
        let voicing = voicing.unwrap_or_else(|| Voicing::loose(named.keys, &neck));
        let changed = before.changes_to(&voicing);
        (moment.send)(Command::StopStrings(changed));
        self.grip = Some(Grip {
            named,
            voicing,
            neck_and_position: (neck, position),
            let_go: None,
        });
        changed != 0
    }

    /// Ends a chord whose keys have been up for a while, and returns when that will be.
    fn follow_release(&mut self, moment: &mut Moment) -> Option<u64> {
        let grip = self.grip.as_mut()?;
        let has_pedal = moment
            .context
            .channels
            .lead(self.channel)
            .controllers
            .sustain
            >= 0.5;
        let is_latched = has_pedal || moment.patch().is_on(Parameter::ChordLatch);
        if self.keys.are_held() || self.keys.are_arriving() || is_latched && grip.let_go.is_none() {
            return None;
        }
        let end = *grip.let_go.get_or_insert(moment.frame) + moment.timeline.frames_in(GAP_SECONDS);
        if end <= moment.frame {
            self.let_go(moment);
        }
        Some(end).filter(|&end| end > moment.frame)
    }

    /// Plays a chord that has come between steps, or where there are none.
    fn welcome(&mut self, named: Named, is_new: bool, moment: &mut Moment) {
        let (patch, asked) = (moment.patch(), named.pressed.unwrap_or(moment.frame));
        if patch.pattern().is_some() {
            let is_meant =
                |beat: &Beat| beat.frame + moment.timeline.frames_in(LATE_SECONDS) >= asked;
            let is_owed = std::mem::take(&mut self.has_missed_step) || is_new;
            if let Some(beat) = self
                .rhythm
                .last
                .filter(is_meant)
                .filter(|_| is_owed && !self.is_paused)
            {
                self.play_beat(beat, moment);
            }
        } else if patch.is_on(Parameter::AutoStrum)
            && self.requests.is_empty()
            && (is_new || named.pressed.is_some())
        {
            let step = match self.strummer.direction(patch, moment.timeline, asked, true) {
                Direction::Down => Step::Down,
                Direction::Up => Step::Up,
            };
            self.strike(self.stroke(step, named.velocity, moment), moment);
        }
    }

    /// Plays the stroke keys, or keeps them for a chord that may be about to come.
    fn play_requests(&mut self, can_play: bool, moment: &mut Moment) {
        for index in (0..self.requests.len()).filter(|_| can_play) {
            let Request { step, velocity, .. } = self.requests[index];
            self.strike(self.stroke(step, velocity, moment), moment);
        }
        if can_play {
            let has_stop = self
                .requests
                .drain(..)
                .any(|request| request.step == Step::Stop);
            if has_stop && !self.keys.are_held() {
                self.let_go(moment);
            }
        }
    }

    fn stroke(&self, step: Step, velocity: f32, moment: &Moment) -> Stroke {
        Stroke {
            step,
            velocity,
            is_offbeat: false,
            usual_seconds: strum::seconds(
                moment.patch(),
                moment.timeline.tempo_bpm(moment.frame) as f32,
            ),
            longest_seconds: f32::INFINITY,
            humanise: moment.patch()[Parameter::Humanise],
        }
    }

    fn play_beat(&mut self, beat: Beat, moment: &mut Moment) {
        let (_, index) = beat.place;
        let accent = if index == 0 { 1.0 } else { UNACCENTED };
        let velocity =
            self.grip.map_or(0.0, |grip| grip.named.velocity) * accent * Stroke::weight(beat.step);
        let step_seconds = beat.length_quarters * 60.0 / moment.timeline.tempo_bpm(moment.frame);
        let stroke = Stroke {
            is_offbeat: index % 2 == 1,
            longest_seconds: (STROKE_SHARE * step_seconds) as f32,
            ..self.stroke(beat.step, velocity, moment)
        };
        self.strike(stroke, moment);
    }

    fn strike(&mut self, stroke: Stroke, moment: &mut Moment) {
        let Some(grip) = self.grip else {
            return;
        };
        if stroke.step == Step::Stop || stroke.articulation().is_some() {
            (moment.send)(Command::StopStrings(ALL_STRINGS));
        }
        let seed: u64 = self.rng.random();
        stroke.play(&grip.voicing, &mut self.rng, |touch| {
            (moment.send)(Command::Pluck(Pluck {
                id: moment.last_id.take(),
                origin: Origin::Guitarist {
                    seed: seed ^ u64::from(touch.string),
                },
                note: Note {
                    channel: self.channel,
                    key: touch.key,
                    id: None,
                },
                role: self.role,
                played_key: touch.key,
                velocity: touch.velocity,
                technique: Technique {
                    string: Some(touch.string),
                    articulation: stroke
                        .articulation()
                        .or(Some(moment.context.live.patch.choice())),
                    slur: None,
                    stroke: touch.direction,
                    suggested_string: None,
                },
                frame: Some(moment.frame + moment.timeline.frames_in(touch.delay_seconds)),
            }));
        });
    }
}

/// The meter that a pattern keeps while no transport runs, where that is not the host's.
fn own_meter(patch: &Patch, host: Meter) -> Option<Meter> {
    let (pattern, written) = patch.pattern()?;
    let fits = |meter: &Meter| pattern.bar(0).len().is_multiple_of(meter.beats().into());
    written.or(Some(Meter::new(3, 4)).filter(|triple| fits(triple) && !fits(&host)))
}
