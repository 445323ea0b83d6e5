from typing_extensions import Self, disjoint_base

from midset._format.contexts import Table

@disjoint_base
class Rules:
    def __new__(cls, source: Table, shortcuts: bool) -> Self: ...
