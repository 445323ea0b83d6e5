# Nothing for Python: FiniteCode calls this module through its .pxd.
__pyx_capi__: dict[str, object]
