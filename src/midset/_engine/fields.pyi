from typing_extensions import disjoint_base

from midset._format.frame import Frame

__pyx_capi__: dict[str, object]
BUILT_IN: dict[str, tuple[int, ...]]

@disjoint_base
class Framing:
    def __new__(cls, frame: Frame) -> Framing: ...
