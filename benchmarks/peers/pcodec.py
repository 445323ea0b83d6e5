"""pcodec's standalone format with its defaults, under which it finds delta coding by itself."""

from pcodec import ChunkConfig
from pcodec.standalone import simple_compress, simple_decompress

from benchmarks.codec import Codec

CONFIG = ChunkConfig()
CODEC = Codec("pcodec", lambda values: simple_compress(values, CONFIG), simple_decompress)
