"""Planning, checking and building a catalog, and the search campaigns that feed it."""
