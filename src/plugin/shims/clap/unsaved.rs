//! Tells a CLAP host that the project has changed, so that it offers to save a new tuning or take.
//!
//! Needed by `the_host_hears_of_edits_on_its_own_thread`.

use std::sync::atomic::{AtomicPtr, Ordering};

use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::host::clap_host;

use crate::params::Parameters;

/// `host` must be valid for as long as `params` can be edited.
pub(super) unsafe fn tell_host(params: &Parameters, host: *const clap_host) {
    let host = AtomicPtr::new(host.cast_mut());
    params.on_unsaved_work(move || {
        let host = host.load(Ordering::Relaxed);
        // SAFETY: the caller's promise; a host answers an id with null or with the type that goes
        // with it, and this is its main thread.
        unsafe {
            if let Some(get) = (*host).get_extension
                && let Some(state) =
                    (get(host, CLAP_EXT_STATE.as_ptr()).cast::<clap_host_state>()).as_ref()
                && let Some(mark_dirty) = state.mark_dirty
            {
                mark_dirty(host);
            }
        }
    });
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use clack_extensions::state::{HostState, HostStateImpl};
    use clack_host::prelude::*;

    use crate::patch::Parameter;
    use crate::plugin::{CLAP_ENTRY, Catgut};

    struct Host;
    struct Project(Cell<usize>);

    impl SharedHandler<'_> for Host {
        fn request_restart(&self) {}
        fn request_process(&self) {}
        fn request_callback(&self) {}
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
        let (host, project) = (Host, Project(Cell::new(0)));
        let made =
            PluginInstance::<Host>::new(|_| host, |_| project, &entry, c"catgut.catgut", &info);
        let instance = made.unwrap();
        let times_told = || instance.access_handler(|project| project.0.get());
        params.edit(|stored| stored.settings.window_size = Some([900.0, 600.0]));
        assert_eq!(times_told(), 0);
        params.edit(|stored| stored.controllers.assign(21, Parameter::Gain));
        assert_eq!(times_told(), 1);
    }
}
