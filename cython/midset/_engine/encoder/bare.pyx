"""Bare records in a bit stream, for embedding."""

from midset._codec.streams cimport BitWriter
from midset._engine.encoder.record cimport Plan, plan_record
from midset._engine.encoder.sources cimport Source
from midset._engine.fields cimport IMPLIED, Framing


def record_length(Source source not None, Framing framing not None, bint counted):
    return plan_record(source, framing.frame, IMPLIED, counted).bits


def write_record(
    BitWriter writer not None, Source source not None, Framing framing not None, bint counted
):
    """Append a record, and return its length in bits. On an error nothing is appended."""
    cdef Plan plan = plan_record(source, framing.frame, IMPLIED, counted)
    cdef BitWriter apart = BitWriter()  # another thread could move the buffer of the caller's
    apart.reserve(plan.bits)
    plan.write(&apart.state)
    return writer.append(apart)
