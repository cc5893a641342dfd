//! One VST3 instance. It plays its blocks itself, and passes nearly all else to the framework's wrapper.

use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComRef};

use super::events;
use super::host::Host;
use super::process::Processor;
use crate::plugin::Catgut;

pub(super) struct Component {
    wrapper: Wrapper<Catgut>,
    processor: Processor,
    host: Host,
}

impl Component {
    pub(super) fn new() -> Self {
        let (params, stage) = Catgut::default().prepare();
        Self {
            wrapper: Wrapper::new(),
            host: Host::watching(&params),
            processor: Processor::new(params, stage),
        }
    }
}

impl Class for Component {
    type Interfaces = (
        IComponent,
        IEditController,
        IAudioProcessor,
        IMidiMapping,
        INoteExpressionController,
        IProcessContextRequirements,
        IUnitInfo,
    );
}

/// Defines an interface's functions as calls of the wrapper's.
macro_rules! forward {
    ($interface:ident: $($name:ident($($argument:ident: $type:ty),*) -> $outcome:ty;)+) => {$(
        unsafe fn $name(&self, $($argument: $type),*) -> $outcome {
            // SAFETY: the arguments are the host's.
            unsafe { $interface::$name(&self.wrapper, $($argument),*) }
        }
    )+};
}

impl IPluginBaseTrait for Component {
    forward! { IPluginBaseTrait:
        initialize(context: *mut FUnknown) -> tresult;
        terminate() -> tresult;
    }
}

impl IComponentTrait for Component {
    forward! { IComponentTrait:
        getControllerClassId(id: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(kind: MediaType, way: BusDirection) -> int32;
        getBusInfo(kind: MediaType, way: BusDirection, index: int32, info: *mut BusInfo) -> tresult;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        activateBus(kind: MediaType, way: BusDirection, index: int32, is_on: TBool) -> tresult;
        setActive(is_on: TBool) -> tresult;
        getState(state: *mut IBStream) -> tresult;
    }

    unsafe fn setState(&self, state: *mut IBStream) -> tresult {
        // SAFETY: the argument is the host's.
        let outcome = unsafe { IComponentTrait::setState(&self.wrapper, state) };
        if outcome == kResultOk {
            self.host.tell_of_new_values();
        }
        outcome
    }
}

impl IEditControllerTrait for Component {
    forward! { IEditControllerTrait:
        setComponentState(state: *mut IBStream) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
        getParameterCount() -> int32;
        getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        setParamNormalized(id: ParamID, value: ParamValue) -> tresult;
        createView(name: FIDString) -> *mut IPlugView;
    }

    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        // SAFETY: the arguments are the host's, and on success the wrapper has filled `info`.
        unsafe {
            // The framework would describe one more than it has.
            if index >= self.getParameterCount() {
                return kInvalidArgument;
            }
            let outcome = self.wrapper.getParameterInfo(index, info);
            if outcome == kResultOk
                && let Some(title) = events::control_title((*info).id)
            {
                ((*info).title, (*info).shortTitle) = (title, title);
                (*info).defaultNormalizedValue = events::NO_MESSAGE;
            }
            outcome
        }
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        if events::is_control(id) {
            return events::NO_MESSAGE;
        }
        // SAFETY: the call takes no pointer.
        unsafe { self.wrapper.getParamNormalized(id) }
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the argument is the host's.
        unsafe {
            self.host.set_handler(ComRef::from_raw(handler));
            self.wrapper.setComponentHandler(handler)
        }
    }
}

impl IAudioProcessorTrait for Component {
    forward! { IAudioProcessorTrait:
        setBusArrangements(
            inputs: *mut SpeakerArrangement, input_count: int32,
            outputs: *mut SpeakerArrangement, output_count: int32
        ) -> tresult;
        getBusArrangement(way: BusDirection, index: int32, it: *mut SpeakerArrangement) -> tresult;
        canProcessSampleSize(size: int32) -> tresult;
        getLatencySamples() -> uint32;
        setupProcessing(setup: *mut ProcessSetup) -> tresult;
        setProcessing(is_on: TBool) -> tresult;
    }

    unsafe fn process(&self, call: *mut ProcessData) -> tresult {
        // SAFETY: `call` is null or valid until this returns.
        unsafe { (call.as_ref()).map_or(kInvalidArgument, |call| self.processor.process(call)) }
    }

    /// A string can ring for minutes, and the editor can play one at any time.
    unsafe fn getTailSamples(&self) -> uint32 {
        kInfiniteTail
    }
}

impl IMidiMappingTrait for Component {
    forward! { IMidiMappingTrait:
        getMidiControllerAssignment(
            bus: int32, channel: int16, controller: CtrlNumber, id: *mut ParamID
        ) -> tresult;
    }
}

impl INoteExpressionControllerTrait for Component {
    forward! { INoteExpressionControllerTrait:
        getNoteExpressionCount(bus: int32, channel: int16) -> int32;
        getNoteExpressionStringByValue(
            bus: int32, channel: int16, id: NoteExpressionTypeID,
            value: NoteExpressionValue, text: *mut String128
        ) -> tresult;
        getNoteExpressionValueByString(
            bus: int32, channel: int16, id: NoteExpressionTypeID,
            text: *const TChar, value: *mut NoteExpressionValue
        ) -> tresult;
    }

    /// The framework gives every default as 0.5, which would start notes 6 dB up and with vibrato.
    unsafe fn getNoteExpressionInfo(
        &self,
        bus: int32,
        channel: int16,
        index: int32,
        info: *mut NoteExpressionTypeInfo,
    ) -> tresult {
        // SAFETY: the arguments are the host's, and on success the wrapper has filled `info`.
        unsafe {
            let outcome = (self.wrapper).getNoteExpressionInfo(bus, channel, index, info);
            if outcome == kResultOk {
                (*info).valueDesc.defaultValue = events::resting_expression((*info).typeId);
            }
            outcome
        }
    }
}

impl IProcessContextRequirementsTrait for Component {
    forward! { IProcessContextRequirementsTrait:
        getProcessContextRequirements() -> uint32;
    }
}

impl IUnitInfoTrait for Component {
    forward! { IUnitInfoTrait:
        getUnitCount() -> int32;
        getUnitInfo(index: int32, info: *mut UnitInfo) -> tresult;
        getProgramListCount() -> int32;
        getProgramListInfo(index: int32, info: *mut ProgramListInfo) -> tresult;
        getProgramName(list: ProgramListID, index: int32, name: *mut String128) -> tresult;
        getProgramInfo(list: ProgramListID, index: int32, id: Vst::CString, it: *mut String128) -> tresult;
        hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult;
        getProgramPitchName(list: ProgramListID, index: int32, key: int16, name: *mut String128) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(id: UnitID) -> tresult;
        getUnitByBus(
            kind: MediaType, way: BusDirection, bus: int32, channel: int32, id: *mut UnitID
        ) -> tresult;
        setUnitProgramData(list: int32, index: int32, data: *mut IBStream) -> tresult;
    }
}
