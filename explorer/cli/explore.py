"""`overica explore`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from explorer.cli.shared import add_command

APP = Path(__file__).parent.parent / "app.py"


def register(commands: Any) -> None:
    parser = add_command(commands, "explore", run)
    parser.add_argument("--port", type=int, help="default: the first free one from 8501")
    parser.add_argument(
        "--address",
        default="127.0.0.1",
        help="to listen on; any other than the default opens the app to your network",
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def run(args: Namespace) -> None:
    """Open the explorer in a browser."""
    from streamlit.web.cli import main  # slow to import, and no other command needs it

    import explorer.preload  # noqa: F401  (now, so that the first visitor does not wait for it)

    options = [f"--server.address={args.address}"]
    # Without a name to print, Streamlit would ask an outside service for its public address.
    if args.address in ("0.0.0.0", "::"):
        options.append("--browser.serverAddress=localhost")
    if args.port is not None:
        options.append(f"--server.port={args.port}")
    if args.no_browser:
        options.append("--server.headless=true")
    main(["run", str(APP), *options], prog_name="streamlit")
