"""The VST3 in Ardour: scan, load, automate, save, reopen, open the editor, export."""

import shutil
import xml.etree.ElementTree as ET
from pathlib import Path

import song
from desktop import RATE, wait_for

LIBRARY = Path("/usr/lib/ardour7")
TICKS_PER_BEAT = 1920


def play(desktop, bundles):
    """Returns the exported file and the number of colours in the editor's window."""
    bundle = desktop.home / ".vst3/Catgut.vst3"
    shutil.copytree(bundles / "Catgut.vst3", bundle)
    desktop.run(LIBRARY / "ardour-vst3-scanner", bundle, LD_LIBRARY_PATH=str(LIBRARY))

    folder = desktop.home / "catgut"
    arguments = [f"{name}={position}" for name, position in song.SETTINGS.items()]
    for name in song.AUTOMATED:
        for seconds, position in song.automation(name):
            arguments.append(
                f"{name}={song.share_of_range(name, position)}@{round(seconds * RATE)}"
            )
    script = Path(__file__).with_suffix(".lua")
    desktop.run("ardour7-lua", script, folder, str(song.BEATS_PER_MINUTE), *arguments)
    session = folder / "catgut.ardour"
    song.write_notes(folder / "interchange/catgut/midifiles/notes.mid")
    _add_notes_and_window(session)

    colours = _open_and_save(desktop, session)
    export = desktop.home / "export.wav"
    desktop.run("ardour7-export", "--bitdepth", "float", "--output", export, folder, "catgut")
    return export, colours


def _add_notes_and_window(path):
    """Ardour's scripts can neither import a file nor open a window without its own editor."""
    tree = ET.parse(path)
    session = tree.getroot()
    source, region, location = (str(int(session.get("id-counter")) + n) for n in (1, 2, 3))
    session.set("id-counter", str(int(location) + 1))
    end = f"b{song.BEATS * TICKS_PER_BEAT}"

    def add(parent, tag, **attributes):
        named = {name.replace("_", "-"): value for name, value in attributes.items()}
        return ET.SubElement(session.find(parent), tag, named)

    add("Sources", "Source", name="notes.mid", type="midi", flags="Writable", id=source, origin="")
    sources = {"source_0": source, "master_source_0": source, "channels": "1"}
    place = {"start": "b0", "length": f"{end}@b0", "opaque": "1"}
    add("Playlists/Playlist", "Region", name="notes", id=region, type="midi", **sources, **place)
    span = {"start": "b0", "end": end, "locked": "0", "flags": "IsSessionRange"}
    add("Locations", "Location", id=location, name="session", **span)

    route = session.find("Routes/Route[@name='Strings']")
    plugin = route.find("Processor[@type='vst3']")
    if session.find("Extra") is None:
        add(".", "Extra")
    add("Extra", "UI")
    window = f"P-{route.get('id')}-{plugin.get('id')}"
    add("Extra/UI", "Window", name=window, visible="1", custom_ui="1")
    tree.write(path, encoding="UTF-8", xml_declaration=True)


def _open_and_save(desktop, session):
    settings = desktop.home / ".config/ardour7"
    (settings / ".a7").touch()
    (settings / "config").write_text(SETTINGS)
    ardour = desktop.start("ardour", "--no-announcements", "--no-splash", session)
    editor = desktop.window("Catgut.*VST3|Strings: Catgut")
    colours = desktop.colours(editor, "editor.png")
    before = session.stat().st_mtime_ns
    desktop.press(desktop.window("catgut - Ardour"), "ctrl+s")
    wait_for("Ardour to save", lambda: session.stat().st_mtime_ns != before)
    desktop.stop(ardour)
    return colours


# What the first-run dialogs would ask for.
SETTINGS = """<?xml version="1.0" encoding="UTF-8"?>
<Ardour>
  <Config>
    <Option name="try-autostart-engine" value="1"/>
    <Option name="discover-plugins-on-start" value="1"/>
  </Config>
  <Extra>
    <AudioMIDISetup>
      <EngineStates>
        <State backend="JACK" driver="Dummy" device="" input-device="" output-device=""
          sample-rate="48000" buffer-size="1024" n-periods="2" input-latency="0"
          output-latency="0" input-channels="0" output-channels="0" active="1" lru="1"
          use-buffered-io="0" midi-option="None"><MIDIDevices/></State>
      </EngineStates>
    </AudioMIDISetup>
  </Extra>
</Ardour>
"""
