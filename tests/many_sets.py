"""Collections for tests: sets that resemble their neighbours, and their stored form."""

import io

from midset import Collection


def stored(sets, *arguments, **options):
    file = io.BytesIO()
    Collection.write(file, sets, *arguments, **options)
    return file.getvalue()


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
