"""The evaluation in Larsson's "Run-Length Encoding in a Finite Universe", with midset's codec."""
