from midset._reference.record import Frame

class Framing:
    def __new__(cls, frame: Frame) -> Framing: ...
