"""The compiled engine's reading half: columns, records, pages of members, the stored form."""
