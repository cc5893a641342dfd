-- Makes and saves a session with the plugin on a MIDI track.
-- Arguments: the folder, the tempo, then `Name=share` to set a parameter and
-- `Name=share@frame` for a point of automation. A share is of the parameter's range.

assert(create_session(arg[1], "catgut", 48000))
local tempos, tempo = Temporal.TempoMap.write_copy(), tonumber(arg[2])
tempos:set_tempo(Temporal.Tempo(tempo, tempo, 4), Temporal.timepos_t(0))
Temporal.TempoMap.update(tempos)
local info = ARDOUR.LuaAPI.new_plugin_info("Catgut", ARDOUR.PluginType.VST3)
assert(not info:isnil(), "Ardour's scan did not find the plugin")
local track = Session:new_midi_track(
  ARDOUR.ChanCount(ARDOUR.DataType("midi"), 1), ARDOUR.ChanCount(ARDOUR.DataType("audio"), 2),
  true, info, nil, nil, 1, "Strings", ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal,
  true, false
):front()
local processor = track:nth_plugin(0)
local plugin = processor:to_insert():plugin(0)

local function index_of(name)
  for index = 0, plugin:parameter_count() - 1 do
    if plugin:parameter_label(index) == name then return index end
  end
  error("no parameter " .. name)
end

for n = 3, #arg do
  local name, share, frame = arg[n]:match("(.*)=([^@]*)@?(.*)")
  local index = index_of(name)
  local _, points, range = ARDOUR.LuaAPI.plugin_automation(processor, index)
  local value = range.lower + tonumber(share) * (range.upper - range.lower)
  if frame == "" then
    assert(ARDOUR.LuaAPI.set_processor_param(processor, index, value))
  else
    points:add(Temporal.timepos_t(math.tointeger(tonumber(frame))), value, false, false)
    local id = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, index)
    processor:to_automatable():automation_control(id, false):set_automation_state(ARDOUR.AutoState.Play)
  end
end

-- The plugin takes in its new values as it runs.
sleep(1)
Session:save_state("", false, false, false, false, false)
close_session()
