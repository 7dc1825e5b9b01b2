"""The parts of `olhdb.catalog`: choosing a design, refusing a request, loading, verifying."""
