"""More runs for a finished design: the work of `olhdb.extend`, which starts in `extension`."""
