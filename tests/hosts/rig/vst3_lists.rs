//! The objects that a VST3 host lends a plugin: a block's events and parameter points, and a stream.
#![allow(non_snake_case, reason = "VST3 names these functions")]

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::io::{Cursor, Read as _, Seek as _, SeekFrom, Write as _};

use catgut::internal::dsp::resident;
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

/// What the plugin sends in a block. It is at once the list of events, that of parameters, and the queue
/// of the parameter that was last named.
pub struct Output {
    pub events: RefCell<Vec<Event>>,
    pub points: RefCell<Vec<(ParamID, ParamValue)>>,
    queue: Cell<*mut IParamValueQueue>,
    id: Cell<ParamID>,
}

impl Output {
    /// It has room, since the audio thread is watched for allocation and page faults.
    pub fn new() -> ComWrapper<Self> {
        let output = ComWrapper::new(Self {
            events: resident::list(2048).into(),
            points: resident::list(2048).into(),
            queue: Cell::new(std::ptr::null_mut()),
            id: Cell::new(0),
        });
        output.queue.set(lend(&output));
        output
    }
}

impl Class for Output {
    type Interfaces = (IEventList, IParameterChanges, IParamValueQueue);
}

macro_rules! never_called {
    ($($name:ident($($type:ty),*) -> $outcome:ty;)+) => {$(
        unsafe fn $name(&self, $(_: $type),*) -> $outcome {
            unreachable!("a plugin does not read its output")
        }
    )+};
}

impl IEventListTrait for Output {
    never_called! { getEventCount() -> int32; getEvent(int32, *mut Event) -> tresult; }
    unsafe fn addEvent(&self, event: *mut Event) -> tresult {
        // SAFETY: the plugin passes an event.
        self.events.borrow_mut().push(unsafe { *event });
        kResultOk
    }
}

impl IParameterChangesTrait for Output {
    never_called! { getParameterCount() -> int32; getParameterData(int32) -> *mut IParamValueQueue; }
    unsafe fn addParameterData(&self, id: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        // SAFETY: the plugin passes an id.
        self.id.set(unsafe { *id });
        self.queue.get()
    }
}

impl IParamValueQueueTrait for Output {
    never_called! {
        getParameterId() -> ParamID;
        getPointCount() -> int32;
        getPoint(int32, *mut int32, *mut ParamValue) -> tresult;
    }
    unsafe fn addPoint(&self, _: int32, value: ParamValue, _: *mut int32) -> tresult {
        self.points.borrow_mut().push((self.id.get(), value));
        kResultOk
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
