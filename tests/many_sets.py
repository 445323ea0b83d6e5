"""Collections for tests: sets that resemble their neighbours, and their stored form."""

import io

from midset import Collection
from midset._coder.collection.catalogue import Section, read_catalogue
from midset._coder.collection.envelope import HEADER_SIZE, region_checksums, split_file
from midset._coder.collection.index import read_index
from midset._collection.keys.table import open_keys
from midset._collection.layout import COMPILED
from midset._engine.regions.body import CheckedBody


def stored(sets, *arguments, **options):
    file = io.BytesIO()
    Collection.write(file, sets, *arguments, **options)
    return file.getvalue()


def body_of(data):
    return CheckedBody(len(data), region_checksums(bytes(data), COMPILED), memoryview(data))


def keys_in(section, count):
    return open_keys(body_of(section), 0, len(section), count)


def index_of(data):
    catalogue = read_catalogue(*split_file(data, COMPILED), COMPILED)
    section = data[HEADER_SIZE:][slice(*catalogue.span(Section.INDEX))]
    return read_index(section, catalogue.census, COMPILED)


def related(random, count, largest, size):
    """Each set keeps a share of an earlier one, and adds members near the ends, itself or none."""
    sets = []
    for number in range(count):
        share = random.choice([0, 0.2, 0.9, 1])
        members = {x for x in random.choice(sets[-20:] or [[]]) if random.random() < share}
        for _ in range(random.choice([0, 1, random.randrange(size)])):
            centre = random.choice([0, number, largest, random.randint(0, largest)])
            members.add(min(max(centre + random.randint(-9, 9), 0), largest))
        sets.append(sorted(members))
    return sets
