"""The former name of `stream.open_stream`."""

from midset._files.stream import open_stream

open_source = open_stream
