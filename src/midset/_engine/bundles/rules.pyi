from typing_extensions import Self, disjoint_base

from midset._format.contexts import RuleTable

@disjoint_base
class Rules:
    def __new__(cls, source: RuleTable) -> Self: ...
