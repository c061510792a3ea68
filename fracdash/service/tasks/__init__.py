"""Work that takes too long for a request: a module for each feature, run through `jobs`."""
