"""Size, speed and memory beside other libraries: `python -m benchmarks --help`."""
