//! The instrument's window.

use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::{
    EguiEditor, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier,
    create_egui_editor,
};

use crate::link::EditorEnd;
use crate::params::Parameters;

/// What the plugin gives the framework.
pub type Editor = EguiEditor<App>;

/// The editor of one instance. It lives as long as the instance, and opens any number of times.
pub fn create(
    params: Arc<Parameters>,
    link: EditorEnd,
    repaint: RepaintNotifier,
) -> Option<Editor> {
    let state = EguiEditorState::from_size(LogicalSize::new(960.0, 640.0), 1.0);
    let settings = EguiNiceSettings::new().with_tile("Catgut");
    create_egui_editor(state, repaint, settings, App { params, link })
}

/// What the window shows.
pub struct App {
    params: Arc<Parameters>,
    link: EditorEnd,
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        _: egui::Context,
        _: GuiContext,
        _: &mut Frame,
    ) -> Result<(), HandlerError> {
        self.link.set_open(true);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut Frame) {
        ui.heading(self.params.read(|stored| stored.preset_name.clone()));
        ui.label(format!("{} voices", self.link.snapshot().view.voice_count));
    }

    fn editor_closed(&mut self) {
        self.link.set_open(false);
    }
}
