"""The `olhdb` command."""


def main() -> None:
    """Run the command line."""
    from olhdb.cli.app import app

    app(prog_name="olhdb")
