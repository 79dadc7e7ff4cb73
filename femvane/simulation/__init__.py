"""Run a case; record, store, reload and probe its result."""
