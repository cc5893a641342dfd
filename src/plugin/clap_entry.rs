//! The CLAP entry point. It stands between the host and the framework's own wrapper to pass events
//! through an [`EventQueue`], and to keep the plugin awake while the editor can play notes.

use std::cell::UnsafeCell;
use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_plugin_gui};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::process::{
    CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process, clap_process_status,
};
use clap_sys::version::CLAP_VERSION;
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};

use super::Catgut;
use super::clap_events::EventQueue;

/// The symbol that CLAP hosts look for.
#[unsafe(export_name = "clap_entry")]
pub static CLAP_ENTRY: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(init),
    deinit: Some(deinit),
    get_factory: Some(get_factory),
};

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(plugin_count),
    get_plugin_descriptor: Some(plugin_descriptor),
    create_plugin: Some(create),
};

static DESCRIPTOR: LazyLock<PluginDescriptor> =
    LazyLock::new(PluginDescriptor::for_plugin::<Catgut>);

/// The host's pointer leads to `outer`, and so to the whole. The wrapper's functions can be called
/// with it too, since they read only its `plugin_data`.
#[repr(C)]
struct Instance {
    outer: clap_plugin,
    inner: clap_plugin,
    outer_gui: clap_plugin_gui,
    inner_gui: clap_plugin_gui,
    host: *const clap_host,
    has_window: AtomicBool,
    events: UnsafeCell<EventQueue>,
}

extern "C" fn init(_path: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<Catgut>();
    true
}

extern "C" fn deinit() {}

/// Whether `id`, which is null or a C string, is `name`.
unsafe fn is(id: *const c_char, name: &CStr) -> bool {
    // SAFETY: the caller's promise.
    !id.is_null() && unsafe { CStr::from_ptr(id) } == name
}

unsafe extern "C" fn get_factory(id: *const c_char) -> *const c_void {
    // SAFETY: CLAP's ids are C strings.
    let is_wanted = unsafe { is(id, CLAP_PLUGIN_FACTORY_ID) };
    if is_wanted {
        (&raw const FACTORY).cast()
    } else {
        null()
    }
}

extern "C" fn plugin_count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn plugin_descriptor(
    _: *const clap_plugin_factory,
    index: u32,
) -> *const clap_plugin_descriptor {
    if index == 0 {
        DESCRIPTOR.clap_plugin_descriptor()
    } else {
        null()
    }
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: CLAP's ids are C strings.
    if host.is_null() || !unsafe { is(id, DESCRIPTOR.clap_id()) } {
        return null();
    }
    // SAFETY: the host outlives its plugins.
    let wrapper = unsafe { Wrapper::<Catgut>::new(host) };
    let inner = *wrapper.clap_plugin.borrow();
    // SAFETY: the wrapper answers this from its own fields, with null or the extension asked for.
    let inner_gui = inner.get_extension.and_then(|get| unsafe {
        let gui = get(&inner, CLAP_EXT_GUI.as_ptr());
        gui.cast::<clap_plugin_gui>().as_ref().copied()
    });
    let Some(inner_gui) = inner_gui else {
        return null();
    };
    // The wrapper's `destroy` takes this reference back.
    let _ = Arc::into_raw(wrapper);
    let instance = Instance {
        outer: clap_plugin {
            destroy: Some(destroy),
            process: Some(process),
            get_extension: Some(get_extension),
            ..inner
        },
        inner,
        outer_gui: clap_plugin_gui {
            create: Some(create_window),
            destroy: Some(destroy_window),
            ..inner_gui
        },
        inner_gui,
        host,
        has_window: AtomicBool::new(false),
        events: UnsafeCell::new(EventQueue::new()),
    };
    Box::into_raw(Box::new(instance)).cast()
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: `plugin` came from `create`, and this is the host's last use of it.
    unsafe {
        let instance = Box::from_raw(plugin.cast::<Instance>().cast_mut());
        if let Some(destroy) = instance.inner.destroy {
            destroy(&instance.inner);
        }
    }
}

unsafe extern "C" fn get_extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: `plugin` came from `create`, and CLAP's ids are C strings.
    unsafe {
        let instance = &*plugin.cast::<Instance>();
        if is(id, CLAP_EXT_GUI) {
            return (&raw const instance.outer_gui).cast();
        }
        (instance.inner.get_extension).map_or(null(), |get| get(plugin, id))
    }
}

unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    block: *const clap_process,
) -> clap_process_status {
    // SAFETY: `plugin` came from `create`, and `block` is null or valid for this call.
    let (instance, block) = unsafe { (&*plugin.cast::<Instance>(), block.as_ref()) };
    let (Some(process), Some(block)) = (instance.inner.process, block) else {
        return CLAP_PROCESS_ERROR;
    };
    // SAFETY: only this function uses the queue, and a host never calls it twice at once. The
    // wrapper keeps no event beyond its call.
    let status = unsafe {
        (*instance.events.get()).pass_on(block.in_events, block.frames_count, |in_events| {
            process(
                plugin,
                &clap_process {
                    in_events,
                    ..*block
                },
            )
        })
    };
    if status != CLAP_PROCESS_ERROR && instance.has_window.load(Ordering::Relaxed) {
        return CLAP_PROCESS_CONTINUE;
    }
    status
}

unsafe extern "C" fn create_window(
    plugin: *const clap_plugin,
    api: *const c_char,
    is_floating: bool,
) -> bool {
    // SAFETY: `plugin` came from `create`, the host outlives it, and the arguments are the host's.
    unsafe {
        let instance = &*plugin.cast::<Instance>();
        let is_made =
            (instance.inner_gui.create).is_some_and(|create| create(plugin, api, is_floating));
        if is_made && let Some(wake) = (*instance.host).request_process {
            instance.has_window.store(true, Ordering::Relaxed);
            wake(instance.host);
        }
        is_made
    }
}

unsafe extern "C" fn destroy_window(plugin: *const clap_plugin) {
    // SAFETY: `plugin` came from `create`.
    unsafe {
        let instance = &*plugin.cast::<Instance>();
        instance.has_window.store(false, Ordering::Relaxed);
        if let Some(destroy) = instance.inner_gui.destroy {
            destroy(plugin);
        }
    }
}
