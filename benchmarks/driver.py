"""Start the explorer and drive it in Chromium, for the browser benchmark and the browser tests."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil
from playwright.sync_api import Browser, Locator, Page, sync_playwright
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

CHROMIUM = os.environ.get("OVERICA_CHROMIUM") or next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
CONFIG = Path(__file__).parents[1] / "explorer" / ".streamlit" / "config.toml"
FLAGS = ["--disable-background-networking", "--enable-unsafe-swiftshader"]
PATIENCE_MS = 120_000


@dataclass(frozen=True)
class Server:
    url: str
    process: psutil.Process


@contextmanager
def serve(app: Path | None = None) -> Iterator[Server]:
    """`overica explore` on a free port, started outside the checkout; or another `app` like it."""
    command = os.environ.get("OVERICA_COMMAND") or str(Path(sys.executable).with_name("overica"))
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    arguments = [command, "explore", "--no-browser", f"--port={port}"]
    if app:  # with the explorer's own settings, so that only the page differs
        settings = tomllib.loads(CONFIG.read_text(encoding="utf-8"))
        arguments = [sys.executable, "-m", "streamlit", "run", str(app), f"--server.port={port}"]
        arguments += ["--server.headless=true"] + [
            f"--{section}.{name}={value}"
            for section in ("server", "browser", "runner")
            for name, value in settings[section].items()
        ]
    with tempfile.TemporaryDirectory() as elsewhere:
        child = subprocess.Popen(arguments, cwd=elsewhere, stdout=subprocess.DEVNULL)
        try:
            process, deadline = psutil.Process(child.pid), time.monotonic() + 90
            while not any(link.status == psutil.CONN_LISTEN for link in process.net_connections()):
                if child.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError("The explorer did not start.")
                time.sleep(0.1)
            yield Server(f"http://127.0.0.1:{port}/", process)
        finally:
            child.kill()
            child.wait()


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)


def visit(page: Page, url: str) -> Page:
    page.set_default_timeout(PATIENCE_MS)
    page.goto(url)
    return settled(page)


def settled(page: Page) -> Page:
    """Wait until the page has a verdict or a message, and its script has come to rest."""
    page.wait_for_selector("h1, [data-testid=stAlert], [data-testid=stException]")
    for _ in range(2):
        page.wait_for_timeout(300)
        page.wait_for_selector("[data-test-script-state=notRunning]")
    return page


def headings(server: Server, query: str) -> list[str]:
    """Open a link to the Lab as a tab does, but with no browser, and wait for the page."""
    request, found = BackMsg(rerun_script=ClientState(query_string=query)), []
    address = f"{server.url.replace('http', 'ws')}_stcore/stream"
    with connect(address, proxy=None, max_size=None, open_timeout=60, ping_interval=None) as link:
        link.send(request.SerializeToString())
        while not (message := ForwardMsg.FromString(link.recv())).HasField("script_finished"):
            found.append(message.delta.new_element.heading.body)
    return list(filter(None, found))


def nudge(page: Page, label: str, key: str) -> None:
    """Move a slider with the keyboard."""
    page.get_by_role("slider", name=label).press(key)


def centre(element: Locator) -> tuple[float, float]:
    box = element.bounding_box()
    assert box is not None, "The element is not on screen."
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
