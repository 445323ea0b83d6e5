from midset._engine.encoder.sources import Source

__pyx_capi__: dict[str, object]
FAMILY: int
VERSION: int

def encode(source: Source, universe: int | None, shift: int, forced: int, runs: bool) -> bytes: ...
