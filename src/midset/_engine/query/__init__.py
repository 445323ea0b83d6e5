"""Compiled queries on open records."""
