//! A project's saved state, along the path on which the plugin loads it.
#![no_main]

#[path = "../../files/checks.rs"]
mod checks;

use catgut::params::{Parameters, Stored};
use catgut::patch::Patch;
use nice_plug::prelude::{Params, PluginState};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(mut state) = serde_json::from_slice::<PluginState>(bytes) else {
        return;
    };
    Parameters::mend(&mut state);
    let (parameters, _receiver) = Parameters::new(&Patch::default(), Stored::default());
    parameters.deserialize_fields(&state.fields);
    let stored = parameters.read(Stored::clone);

    let mut again = Stored::default();
    assert_eq!(again.restore(&parameters.serialize_fields()), [""; 0]);
    assert_eq!(again, stored);
    if let Some(take) = &stored.take {
        checks::take(take.as_bytes());
    }
    checks::sounds(|engine| {
        engine.load(&parameters.patch());
        engine.set_scale(stored.scale.as_ref().map(|scale| scale.table()));
        engine.set_controllers(&stored.controllers);
    });
});
