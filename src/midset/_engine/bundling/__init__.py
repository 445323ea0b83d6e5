"""The writing of bundles: it chooses bases, spells codewords and fits the table of rules."""
