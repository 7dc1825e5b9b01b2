"""The `olhdb` command."""


def main() -> None:
    """Run the command line."""
    from olhdb.cli.app import app
    from olhdb.cli.shared import run

    run(app, "olhdb")
