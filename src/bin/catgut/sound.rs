//! The options that choose a sound, wherever one is chosen.

use std::path::{Path, PathBuf};

use catgut::engine::ControllerMap;
use catgut::event::Event;
use catgut::patch::choice::Layout;
use catgut::patch::{Group, Parameter, Patch, Preset, factory};
use catgut::render::Sound;
use catgut::score::{Score, Setup};
use catgut::text;
use catgut::tuning::Scale;

use crate::console;
use crate::failure::Outcome;

#[derive(clap::Args)]
#[command(next_help_heading = "Sound")]
pub struct SoundOptions {
    /// A factory preset (`catgut presets` lists them), one saved in the editor, or a file, for every channel
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<PathBuf>,
    /// Set a parameter (`catgut params` lists them); repeat it for more
    #[arg(long = "set", value_name = "ID=VALUE", value_parser = assignment)]
    assignments: Vec<(String, String)>,
    /// Let a MIDI file's controllers 2, 16, 17 and 20 act as with --preset: pressure, decay, tuning
    /// and the channel's instrument
    #[arg(long)]
    catgut_controllers: bool,
    /// A Scala scale
    #[arg(long, value_name = "FILE")]
    scl: Option<PathBuf>,
    /// A Scala keyboard map
    #[arg(long, value_name = "FILE")]
    kbm: Option<PathBuf>,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (id, value) = text
        .split_once('=')
        .ok_or("expected ID=VALUE, such as decay=2.5")?;
    Ok((id.to_owned(), value.to_owned()))
}

/// Whether a parameter reaches every instrument of an ensemble.
fn is_shared(param: Parameter) -> bool {
    use Parameter::{Articulation, Decay, RoomDecay, Spread, Stretch, SwitchKeys, VibratoRate};
    param.is_setup()
        || param.spec().group == Group::Ensemble
        || matches!(
            param,
            Articulation | Decay | RoomDecay | Spread | Stretch | SwitchKeys | VibratoRate
        )
}

/// The presets that were saved in the editor, by name.
fn saved_presets() -> Vec<(String, PathBuf)> {
    #[cfg(feature = "plugin")]
    {
        let library = catgut::editor::Library::of_user();
        let path = |name: &str| library.folder().join(format!("{name}.toml"));
        Vec::from_iter(
            library
                .names()
                .into_iter()
                .map(|name| (name.clone(), path(&name))),
        )
    }
    #[cfg(not(feature = "plugin"))]
    Vec::new()
}

/// The saved preset of a name that is neither a factory preset's nor a file's.
fn saved_preset(name: &Path) -> Option<PathBuf> {
    let text = name.to_string_lossy();
    if factory::named(&text).is_some() || name.exists() && !name.is_dir() {
        return None;
    }
    let mut saved = saved_presets().into_iter();
    Some(
        saved
            .find(|(name, _)| name.to_lowercase() == text.to_lowercase())?
            .1,
    )
}

/// A factory preset, or else a preset file, or else a preset that was saved in the editor.
pub fn find_preset(name: &Path) -> Outcome<Preset> {
    let text = name.to_string_lossy();
    if let Some(preset) = factory::named(&text) {
        return Ok(preset.clone());
    }
    if let Some(path) = saved_preset(name) {
        return Ok(Preset::load(&path)?);
    }
    if !name.exists() && name.extension().is_none() {
        let saved = saved_presets();
        let names = factory::all().iter().map(|(name, _)| *name);
        let hint = text::suggestion(&text, names.chain(saved.iter().map(|(name, _)| &**name)));
        let name = text::printable(&text);
        return Err(format!(
            "`{name}` is neither a file nor a factory preset (`catgut presets` lists them), nor one of yours{hint}"
        )
        .into());
    }
    Ok(Preset::load(name)?)
}

impl SoundOptions {
    /// The preset that was chosen, with its name.
    pub fn preset(&self) -> Outcome<Option<(String, Preset)>> {
        let named = |path: &PathBuf| {
            let path = &saved_preset(path).unwrap_or_else(|| path.clone());
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            Ok((name.into_owned(), find_preset(path)?))
        };
        self.preset.as_ref().map(named).transpose()
    }

    /// Applies each `--set`.
    pub fn adjust(&self, patch: &mut Patch) -> Outcome {
        for (id, value) in &self.assignments {
            patch.assign(id, value)?;
        }
        Ok(())
    }

    /// The Scala tuning that was chosen.
    pub fn scale(&self) -> Outcome<Option<Scale>> {
        Ok(Scale::open(self.scl.as_deref(), self.kbm.as_deref())?)
    }

    /// The sound, starting from the factory preset `default` if none was chosen.
    pub fn sound(&self, default: &str) -> Outcome<Sound> {
        self.sound_with(default, &Setup::default())
    }

    fn sound_with(&self, default: &str, setup: &Setup) -> Outcome<Sound> {
        let mut patch = match self.preset()? {
            Some((_, preset)) => preset.patch,
            None => find_preset(Path::new(default))?.patch,
        };
        setup.apply(&mut patch);
        self.adjust(&mut patch)?;
        let scale = self.scale()?.map(|scale| *scale.table());
        let mut controllers = ControllerMap::default();
        if self.catgut_controllers || self.preset.is_some() {
            controllers.hold_in_songs();
        }
        Ok(Sound {
            patch,
            scale,
            controllers,
        })
    }

    /// The sound for a song. Warns of each `--set` that its channels' own instruments pass over.
    pub fn sound_for(&self, score: &Score) -> Outcome<Sound> {
        let sound = self.sound_with(score.preset, &score.setup)?;
        let chooses_instruments = sound.patch.choice::<Layout>() == Layout::Multitimbral
            && (score.events()).any(|(_, event)| matches!(event, Event::Program { .. }));
        let params = self
            .assignments
            .iter()
            .flat_map(|(id, _)| Parameter::from_id(id));
        for param in params.filter(|&param| chooses_instruments && !is_shared(param)) {
            console::warn(
                format_args!("--set {}", param.spec().id),
                "channels that choose their own instrument keep its value; \
                 with --preset it reaches them all",
            );
        }
        Ok(sound)
    }

    /// The files that the sound is read from.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.preset, &self.scl, &self.kbm]
            .into_iter()
            .filter_map(Option::as_deref)
    }
}
