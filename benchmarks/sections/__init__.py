"""One group of measurements to a module. Each has a `report` that prints its tables."""
