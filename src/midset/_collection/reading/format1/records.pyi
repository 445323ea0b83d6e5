from midset._collection.reading.payload import Payload
from midset._engine.decoder.stored import Stored

class Records(Payload):
    def set_index(self, index: Stored) -> None: ...
