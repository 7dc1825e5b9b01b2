"""Search campaigns: which searches to run, where to run them, and saving what they find."""
