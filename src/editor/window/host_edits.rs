//! The editor's edits, made on the host's UI thread as VST3 requires.

use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{GuiContextInner, ParamPtr, PluginApi, PluginState};

use crate::params::Parameters;

struct OnUiThread {
    host: GuiContext,
    params: Arc<Parameters>,
}

/// CLAP takes edits from any thread, so its context stays as it is.
pub fn on_ui_thread(host: GuiContext, params: &Arc<Parameters>) -> GuiContext {
    if host.plugin_api() != PluginApi::Vst3 {
        return host;
    }
    let params = Arc::clone(params);
    GuiContext::new(Arc::new(OnUiThread { host, params }))
}

impl OnUiThread {
    fn run(&self, call: impl FnOnce(GuiContext) + Send + 'static) {
        let host = self.host.clone();
        self.params.ui_thread.run(move || call(host));
    }
}

impl GuiContextInner for OnUiThread {
    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        // SAFETY: `param` points into `params`, which holds the call until it is made.
        self.run(move |host| unsafe { host.raw_begin_set_parameter(param) });
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, position: f32) {
        // SAFETY: as above.
        self.run(move |host| unsafe { host.raw_set_parameter_normalized(param, position) });
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        // SAFETY: as above.
        self.run(move |host| unsafe { host.raw_end_set_parameter(param) });
    }

    fn set_state(&self, state: PluginState) {
        self.run(move |host| host.set_state(state));
    }

    fn request_restart(&self) {
        self.run(|host| host.request_restart());
    }

    fn get_state(&self) -> PluginState {
        self.host.get_state()
    }

    fn plugin_api(&self) -> PluginApi {
        self.host.plugin_api()
    }
}
