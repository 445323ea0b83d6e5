"""What every layer may ask of the process and the machine: files, threads, progress and notes."""
