"""A coverage-guided fuzzer for the readers of stored data. Run it with sanitized.sh."""
