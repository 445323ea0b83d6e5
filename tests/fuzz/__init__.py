"""A coverage-guided fuzzer for the readers of stored data and of text. Run it with sanitized.sh."""
