# This module has only C functions, which its .pxd file declares.
__pyx_capi__: dict[str, object]
