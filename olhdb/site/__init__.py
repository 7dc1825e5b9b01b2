"""The catalog as a web page that opens from a disk. The page's own files are in static/."""
