"""A private display, JACK server and home folder for a DAW to run in."""

import contextlib
import os
import re
import subprocess
import time
from pathlib import Path

RATE = 48_000
PATIENCE_SECONDS = 120
DRAWING_SECONDS = 4


def wait_for(what, look):
    """Calls `look` until it returns something true, and returns that."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := look()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.25)
    return found


class Desktop(contextlib.ExitStack):
    """Everything that it starts is stopped when it is closed. Logs stay in `home`."""

    def __init__(self, home: Path):
        super().__init__()
        self.home = home
        self.env = {
            "PATH": os.environ["PATH"],
            "HOME": str(home),
            "XDG_RUNTIME_DIR": str(home),
            "LANG": "C.UTF-8",
            "JACK_DEFAULT_SERVER": "catgut-daws",
            "JACK_NO_AUDIO_RESERVATION": "1",
            "JACK_NO_START_SERVER": "1",
        }

    def boot(self):
        screen = ["-screen", "0", "1600x1000x24", "-nolisten", "tcp"]
        server = self.start("Xvfb", "-displayfd", "1", *screen, stdout=subprocess.PIPE)
        self.env["DISPLAY"] = ":" + server.stdout.readline().decode().strip()
        self.start("openbox")
        self.start("jackd", "-r", "-d", "dummy", "-r", str(RATE), "-p", "1024")
        self.run("jack_wait", "--wait", "--timeout", "60")

    def start(self, *command, stdout=None, **env):
        log = self.enter_context((self.home / f"{command[0]}.log").open("a"))
        process = self.enter_context(
            subprocess.Popen(
                command,
                env=self.env | env,
                cwd=self.home,
                stdin=subprocess.DEVNULL,
                stdout=stdout or log,
                stderr=log,
            )
        )
        self.callback(self.stop, process)
        return process

    @staticmethod
    def stop(process):
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()

    def run(self, *command, check=True, answer=b"", **env):
        done = subprocess.run(
            command,
            env=self.env | env,
            cwd=self.home,
            input=answer,
            capture_output=True,
            timeout=PATIENCE_SECONDS,
            check=False,
        )
        assert done.returncode == 0 or not check, (command, done.stdout, done.stderr)
        return done.stdout

    def windows(self, title):
        lines = self.run("wmctrl", "-l", check=False).decode().splitlines()
        fields = (line.split(maxsplit=3) for line in lines)
        return [window for window, *_, name in fields if re.search(title, name)]

    def window(self, title):
        """Waits for a window whose title matches and for it to draw, and returns its id."""
        wait_for(title, lambda: self.windows(title))
        time.sleep(DRAWING_SECONDS)
        return self.windows(title)[-1]

    def press(self, window, *keys):
        self.run("xdotool", "windowactivate", "--sync", window, "key", *keys)

    def click(self, window, place, times=1):
        self.run("xdotool", "mousemove", "--window", window, *map(str, place))
        self.run("xdotool", "click", "--repeat", str(times), "1")

    def colours(self, window, name):
        """Saves a picture of a window as `name`, and returns how many colours it has."""
        self.run("import", "-screen", "-window", window, name)
        return int(self.run("identify", "-format", "%k", name))
