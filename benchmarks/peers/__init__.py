"""Other libraries, one adapter to a module. Each module has a CODEC."""

from importlib import import_module

from benchmarks.codec import Codec

# An adapter's module, and the package that it needs.
PACKAGES = {
    "pcodec": "pcodec",
    "pyroaring": "pyroaring",
    "ppef": "ppef",
    "pyfastpfor": "pyfastpfor",
    "varint_zstd": "zstandard",
}


def codec_of(adapter: str) -> Codec:
    return import_module(f"{__name__}.{adapter}").CODEC


def load() -> tuple[dict[str, Codec], list[str]]:
    """The installed peers by their adapters' names, and the packages that are missing."""
    peers, missing = {}, []
    for adapter, package in PACKAGES.items():
        try:
            import_module(package)
        except ImportError:
            missing.append(package)
        else:
            peers[adapter] = codec_of(adapter)
    return peers, missing
