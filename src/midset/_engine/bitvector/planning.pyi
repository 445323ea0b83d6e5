from typing import final

@final
class Planner: ...
