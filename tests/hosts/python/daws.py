"""The bundles in real DAWs. `cargo xtask hosts` runs this, and keeps each DAW's files."""

import os
import shutil
import unittest
from pathlib import Path

import ardour
import qtractor
import song
from desktop import Desktop

BUNDLES = Path(os.environ["CATGUT_BUNDLES"])
# A DAW's own frame around a blank editor has under 500.
LEAST_COLOURS = 1500


class Daws(unittest.TestCase):
    def check(self, daw):
        home = BUNDLES.parent / "hosts" / daw.__name__
        shutil.rmtree(home, ignore_errors=True)
        home.mkdir(mode=0o700, parents=True)
        with Desktop(home) as desktop:
            desktop.boot()
            export, colours = daw.play(desktop, BUNDLES)
        song.check_export(self, export)
        self.assertGreater(colours, LEAST_COLOURS, f"the editor is blank: {home}/editor.png")

    def test_the_vst3_in_ardour(self):
        self.check(ardour)

    def test_the_clap_in_qtractor(self):
        self.check(qtractor)


if __name__ == "__main__":
    unittest.main()
