"""One archive that carries a catalog, and olhdb itself, to a machine with no network."""
