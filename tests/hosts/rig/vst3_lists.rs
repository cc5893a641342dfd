//! The objects that a VST3 host lends a plugin: a block's events and parameter points, and a stream.
#![allow(non_snake_case, reason = "VST3 names these functions")]

use std::cell::RefCell;
use std::ffi::c_void;
use std::io::{Cursor, Read as _, Seek as _, SeekFrom, Write as _};

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComWrapper, Interface};

/// A pointer that is valid for as long as `object` lives.
pub fn lend<C: Class, I: Interface>(object: &ComWrapper<C>) -> *mut I {
    object.as_com_ref().unwrap().as_ptr()
}

/// Puts an answer where the plugin asked for it, if it did.
fn give<T>(place: *mut T, value: T) -> tresult {
    if !place.is_null() {
        // SAFETY: the plugin passes null or a place for a `T`.
        unsafe { place.write(value) };
    }
    kResultOk
}

pub struct Events(pub Vec<Event>);

impl Class for Events {
    type Interfaces = (IEventList,);
}

impl IEventListTrait for Events {
    unsafe fn getEventCount(&self) -> int32 {
        self.0.len() as int32
    }
    unsafe fn getEvent(&self, index: int32, event: *mut Event) -> tresult {
        give(event, self.0[index as usize])
    }
    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kNotImplemented
    }
}

/// One parameter's points, each a frame and a value.
pub struct Queue(pub ParamID, pub Vec<(int32, ParamValue)>);

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0
    }
    unsafe fn getPointCount(&self) -> int32 {
        self.1.len() as int32
    }
    unsafe fn getPoint(&self, index: int32, frame: *mut int32, value: *mut ParamValue) -> tresult {
        give(frame, self.1[index as usize].0);
        give(value, self.1[index as usize].1)
    }
    unsafe fn addPoint(&self, _: int32, _: ParamValue, _: *mut int32) -> tresult {
        kNotImplemented
    }
}

pub struct Changes(pub Vec<ComWrapper<Queue>>);

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.0.len() as int32
    }
    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        lend(&self.0[index as usize])
    }
    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        std::ptr::null_mut()
    }
}

pub struct Stream(pub RefCell<Cursor<Vec<u8>>>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, length: int32, done: *mut int32) -> tresult {
        // SAFETY: the plugin's buffer is that long.
        let buffer = unsafe { std::slice::from_raw_parts_mut(buffer.cast(), length as usize) };
        give(done, self.0.borrow_mut().read(buffer).unwrap() as int32)
    }
    unsafe fn write(&self, buffer: *mut c_void, length: int32, done: *mut int32) -> tresult {
        // SAFETY: the plugin's buffer is that long.
        let buffer = unsafe { std::slice::from_raw_parts(buffer.cast(), length as usize) };
        give(done, self.0.borrow_mut().write(buffer).unwrap() as int32)
    }
    unsafe fn seek(&self, by: int64, from: int32, place: *mut int64) -> tresult {
        let ways = [
            SeekFrom::Start(by as u64),
            SeekFrom::Current(by),
            SeekFrom::End(by),
        ];
        give(
            place,
            self.0.borrow_mut().seek(ways[from as usize]).unwrap() as int64,
        )
    }
    unsafe fn tell(&self, place: *mut int64) -> tresult {
        give(place, self.0.borrow().position() as int64)
    }
}
