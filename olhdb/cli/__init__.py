"""The `olhdb` command."""

import gc


def main() -> None:
    """Run the command line."""
    # Imports make no garbage, so spare the collector its passes over them, now and at exit.
    gc.disable()
    from olhdb.cli.app import app

    gc.freeze()
    gc.enable()
    app(prog_name="olhdb")
