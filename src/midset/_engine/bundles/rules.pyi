from typing_extensions import disjoint_base

from midset._format.contexts import Table

@disjoint_base
class Rules:
    def __init__(self, source: Table, shortcuts: bool) -> None: ...
