"""The compiled engine's writing half: sources, fitting, columns, records, the stored form."""
