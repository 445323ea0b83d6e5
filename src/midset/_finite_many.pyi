# Nothing for Python: FiniteCode calls this module through its .pxd.
