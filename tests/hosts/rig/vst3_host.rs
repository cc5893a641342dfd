//! The VST3 host's side of an instance: it logs what it is told, and holds the editor's frame.
#![allow(non_snake_case, reason = "VST3 names these functions")]

use std::sync::Mutex;

use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef};

use super::Call;

#[derive(Default)]
pub struct Host {
    pub calls: Mutex<Vec<Call>>,
    /// What waits for a turn on the host's thread, on Linux.
    handlers: Mutex<Vec<(ComPtr<IEventHandler>, FileDescriptor)>>,
}

impl Class for Host {
    type Interfaces = (IComponentHandler, IComponentHandler2, IPlugFrame, IRunLoop);
}

impl Host {
    pub fn idle(&self) {
        let handlers = self.handlers.lock().unwrap().clone();
        for (handler, file) in handlers {
            // SAFETY: the call takes no pointer, and the plugin's file does not block.
            unsafe { handler.onFDIsSet(file) };
        }
    }
}

macro_rules! logged {
    ($($name:ident($($type:ty),*))+) => {$(
        unsafe fn $name(&self, $(_: $type),*) -> tresult {
            self.calls.lock().unwrap().push((stringify!($name), std::thread::current().id()));
            kResultOk
        }
    )+};
}

impl IComponentHandlerTrait for Host {
    logged! { beginEdit(ParamID) performEdit(ParamID, f64) endEdit(ParamID) restartComponent(int32) }
}

impl IComponentHandler2Trait for Host {
    logged! { setDirty(TBool) requestOpenEditor(FIDString) startGroupEdit() finishGroupEdit() }
}

impl IPlugFrameTrait for Host {
    logged! { resizeView(*mut IPlugView, *mut ViewRect) }
}

impl IRunLoopTrait for Host {
    logged! { registerTimer(*mut ITimerHandler, TimerInterval) unregisterTimer(*mut ITimerHandler) }

    unsafe fn registerEventHandler(
        &self,
        handler: *mut IEventHandler,
        file: FileDescriptor,
    ) -> tresult {
        // SAFETY: the plugin passes a live object.
        let handler = unsafe { ComRef::from_raw(handler) }.unwrap().to_com_ptr();
        self.handlers.lock().unwrap().push((handler, file));
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, handler: *mut IEventHandler) -> tresult {
        (self.handlers.lock().unwrap()).retain(|known| known.0.as_ptr() != handler);
        kResultOk
    }
}
