//! A VST3 host's lists as iterators. A `ComRef` is valid for as long as it lives, so these are safe.

use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;

pub(super) fn queues(
    changes: ComRef<'_, IParameterChanges>,
) -> impl Iterator<Item = ComRef<'_, IParamValueQueue>> {
    // SAFETY: the list is valid, and keeps its queues for as long as it is.
    unsafe {
        (0..changes.getParameterCount())
            .filter_map(move |index| ComRef::from_raw(changes.getParameterData(index)))
    }
}

pub(super) fn parameter_id(queue: ComRef<'_, IParamValueQueue>) -> ParamID {
    // SAFETY: the queue is valid.
    unsafe { queue.getParameterId() }
}

/// Each point's frame and value.
pub(super) fn points(
    queue: ComRef<'_, IParamValueQueue>,
) -> impl Iterator<Item = (i32, ParamValue)> {
    // SAFETY: the queue is valid.
    unsafe {
        (0..queue.getPointCount()).filter_map(move |index| {
            let (mut frame, mut value) = (0, 0.0);
            (queue.getPoint(index, &mut frame, &mut value) == kResultOk).then_some((frame, value))
        })
    }
}

/// Each event with its index.
pub(super) fn events(list: ComRef<'_, IEventList>) -> impl Iterator<Item = (i32, Event)> {
    // SAFETY: the list is valid.
    let count = unsafe { list.getEventCount() };
    (0..count).filter_map(move |index| Some((index, event_at(list, index)?)))
}

pub(super) fn event_at(list: ComRef<'_, IEventList>, index: i32) -> Option<Event> {
    // SAFETY: the list is valid, and an event is plain data.
    unsafe {
        let mut event = std::mem::zeroed();
        (list.getEvent(index, &mut event) == kResultOk).then_some(event)
    }
}

/// Adds a point to a list for the host. If that is full, there is no other way to send it.
pub(super) fn add_point(
    changes: ComRef<'_, IParameterChanges>,
    id: ParamID,
    frame: u32,
    value: ParamValue,
) {
    let mut index = 0;
    // SAFETY: the list is valid, and answers with null or with a valid queue.
    unsafe {
        if let Some(queue) = ComRef::from_raw(changes.addParameterData(&id, &mut index)) {
            queue.addPoint(frame as i32, value, &mut index);
        }
    }
}
