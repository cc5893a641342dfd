//! Tells a CLAP host that the project has changed, so that it offers to save a new tuning or take.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering};

use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;

use super::Instance;
use crate::params::Parameters;

/// The editor may have a thread of its own, and only the main thread may tell the host.
pub(super) struct Unsaved {
    is_untold: AtomicBool,
}

impl Unsaved {
    /// `host` must be valid for as long as `params` can be edited.
    pub(super) unsafe fn watch(params: &Parameters, host: *const clap_host) -> Arc<Self> {
        let is_untold = AtomicBool::new(false);
        let (unsaved, host) = (
            Arc::new(Self { is_untold }),
            AtomicPtr::new(host.cast_mut()),
        );
        let shared = Arc::clone(&unsaved);
        params.on_unsaved_work(move || {
            shared.is_untold.store(true, Ordering::Release);
            let host = host.load(Ordering::Relaxed);
            // SAFETY: the caller's promise; any thread may ask for a callback.
            unsafe { (*host).request_callback.map(|request| request(host)) };
        });
        unsaved
    }
}

pub(super) unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    // SAFETY: `plugin` is the host's instance, the host outlives it, and it answers an id with null or
    // with the type that goes with it.
    unsafe {
        let instance = Instance::of(plugin);
        if let Some(framework) = instance.inner.on_main_thread {
            framework(plugin);
        }
        let host = instance.host;
        if instance.unsaved.is_untold.swap(false, Ordering::Acquire)
            && let Some(get) = (*host).get_extension
            && let Some(state) =
                (get(host, CLAP_EXT_STATE.as_ptr()).cast::<clap_host_state>()).as_ref()
            && let Some(mark_dirty) = state.mark_dirty
        {
            mark_dirty(host);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use clack_extensions::state::{HostState, HostStateImpl};
    use clack_host::prelude::*;

    use super::*;
    use crate::patch::Parameter;
    use crate::plugin::{CLAP_ENTRY, Catgut};

    struct Host(AtomicBool);
    struct Project(Cell<usize>);

    impl SharedHandler<'_> for Host {
        fn request_restart(&self) {}
        fn request_process(&self) {}
        fn request_callback(&self) {
            self.0.store(true, Ordering::Relaxed);
        }
    }

    impl MainThreadHandler<'_> for Project {}

    impl HostStateImpl for Project {
        fn mark_dirty(&self) {
            self.0.update(|times| times + 1);
        }
    }

    impl HostHandlers for Host {
        type Shared<'a> = Self;
        type MainThread<'a> = Project;
        type AudioProcessor<'a> = ();

        fn declare_extensions(extensions: &mut HostExtensions<Self>, _: &Self) {
            extensions.register::<HostState>();
        }
    }

    #[test]
    fn the_host_hears_of_a_learnt_controller_and_not_of_the_windows_size() {
        // SAFETY: this is the plugin's own entry.
        let entry = unsafe { PluginEntry::load_from_raw(&CLAP_ENTRY, c"") }.unwrap();
        let (params, _) = Catgut::default().prepare();
        let info = HostInfo::new("Test", "Catgut", "", "1").unwrap();
        let (host, project) = (Host(AtomicBool::new(false)), Project(Cell::new(0)));
        let made =
            PluginInstance::<Host>::new(|_| host, |_| project, &entry, c"catgut.catgut", &info);
        let mut instance = made.unwrap();
        let mut times_told = || {
            if instance.access_shared_handler(|host| host.0.swap(false, Ordering::Relaxed)) {
                instance.call_on_main_thread_callback();
            }
            instance.access_handler(|project| project.0.get())
        };
        params.edit(|stored| stored.settings.window_size = Some([900.0, 600.0]));
        assert_eq!(times_told(), 0);
        params.edit(|stored| stored.controllers.assign(21, Parameter::Gain));
        assert_eq!(times_told(), 1);
    }
}
