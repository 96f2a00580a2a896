"""An emulator at the far end of a pseudo-terminal, with a plug that can be pulled."""

import os
import select
import tempfile
import threading
import time
import tty
from contextlib import suppress
from pathlib import Path

TICK_S = 0.03


class Cable:
    def __init__(self, emulator):
        self.emulator = emulator
        self.silent = False
        self._folder = tempfile.TemporaryDirectory()
        self.port = f"{self._folder.name}/tty"

    def __enter__(self):
        self.restore()
        return self

    def __exit__(self, *_error):
        self.lose()
        self._folder.cleanup()

    def restore(self):
        device, host = os.openpty()
        tty.setraw(host)
        os.set_blocking(device, False)
        Path(self.port).symlink_to(os.ttyname(host))
        self._pulled = threading.Event()
        self._thread = threading.Thread(target=self._serve, args=(device, host), daemon=True)
        self._thread.start()

    def lose(self):
        Path(self.port).unlink(missing_ok=True)
        self._pulled.set()
        self._thread.join()

    def _serve(self, device, host):
        due = 0
        while not self._pulled.is_set():
            asked = os.read(device, 256) if select.select([device], [], [], TICK_S)[0] else b""
            if self.silent:
                continue
            answer = self.emulator.receive(asked)
            if time.monotonic() > due:
                answer, due = answer + self.emulator.tick(), time.monotonic() + TICK_S
            with suppress(BlockingIOError):
                os.write(device, answer)
        os.close(device)
        os.close(host)
