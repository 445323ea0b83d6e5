"""From parts to a file: spool them, fit a table to a sample, and code the bundles."""
