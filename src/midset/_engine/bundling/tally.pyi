from typing_extensions import Self, disjoint_base

__pyx_capi__: dict[str, object]

@disjoint_base
class LengthTable:
    def __new__(cls, width: int) -> Self: ...

@disjoint_base
class RuleTally:
    def __new__(cls, largest: int) -> Self: ...

def fit_rules(tallies: list[RuleTally], first: int) -> tuple[bytes, int]: ...
