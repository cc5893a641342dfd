//! Keeps the engine in step with the parameters and the stored things.

use std::sync::Arc;

use crate::engine::Engine;
use crate::params::{Handover, ParameterChange, Parameters, Receiver};
use crate::patch::{Custom, Parameter, Patch};

pub(super) struct Follower {
    params: Arc<Parameters>,
    receiver: Receiver,
    custom: triple_buffer::Output<Custom>,
    /// The values that the engine was last given.
    patch: Patch,
    /// The stored things that it was last given; `None` if it must be given everything.
    given: Option<Handover>,
}

impl Follower {
    pub(super) fn new(params: Arc<Parameters>, receiver: Receiver) -> Self {
        Self {
            custom: params.custom_receiver(),
            params,
            receiver,
            patch: Patch::default(),
            given: None,
        }
    }

    pub(super) fn patch(&self) -> &Patch {
        &self.patch
    }

    /// Makes the next call of [`Follower::follow`] give the engine everything.
    pub(super) fn start_afresh(&mut self) {
        self.given = None;
    }

    /// Passes on what has changed. Dropping matched notes here frees nothing: see [`Handover`].
    pub(super) fn follow(&mut self, engine: &mut Engine) {
        self.patch.custom = *self.custom.read();
        if self.receiver.update() || self.given.is_none() {
            let new = self.receiver.output_buffer().clone();
            match self.given.take().filter(|old| old.loads == new.loads) {
                Some(old) => follow_edit(engine, &old, &new),
                None => self.load(engine, &new),
            }
            self.given = Some(new);
        }
        if self.params.take_changed() {
            Parameter::ALL
                .into_iter()
                .for_each(|param| self.follow_value(engine, param));
        }
    }

    /// Makes a host's change, and passes it on at once.
    pub(super) fn change(&mut self, engine: &mut Engine, change: ParameterChange) {
        self.params.change(change);
        self.follow_value(engine, change.param());
    }

    fn follow_value(&mut self, engine: &mut Engine, param: Parameter) {
        let before = self.patch[param];
        self.patch.set(param, self.params.get(param).modulated());
        if self.patch[param] != before {
            engine.set(param, self.patch[param]);
        }
    }

    fn load(&mut self, engine: &mut Engine, stored: &Handover) {
        for param in Parameter::ALL {
            self.patch.set(param, self.params.get(param).modulated());
        }
        engine.set_scale(stored.scale.as_ref());
        engine.set_controllers(&stored.controllers);
        self.patch.matched.clone_from(&stored.matched);
        engine.load(&self.patch);
        self.patch.matched = None;
    }
}

fn follow_edit(engine: &mut Engine, old: &Handover, new: &Handover) {
    if old.matched.as_ref().map(Arc::as_ptr) != new.matched.as_ref().map(Arc::as_ptr) {
        engine.swap_matched(new.matched.clone());
    }
    if old.scale != new.scale {
        engine.set_scale(new.scale.as_ref());
    }
    if old.controllers != new.controllers {
        engine.set_controllers(&new.controllers);
    }
}
