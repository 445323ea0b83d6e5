from typing_extensions import Buffer, Self, disjoint_base

@disjoint_base
class View:
    def __new__(cls, owner: Buffer, writable: bool = False) -> Self: ...
    @property
    def owner(self) -> object: ...
