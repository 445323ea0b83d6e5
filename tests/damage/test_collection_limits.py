"""The limits of collections and their orders are met at once, in little memory."""

from caps import assert_capped
from fuzz.building import Pieces, built
from fuzz.seeds import collection
from midset import BitWriter, CorruptDataError, FiniteCode, LimitError, MidSet, write_set
from midset._codec.fields import write_number
from midset._coder.keys.tables import context_of
from midset._collection.ordering.memory import MAX_LINKS
from midset._format.constants import MAX_ORDERED, MAX_ORDERED_PER_BYTE
from midset._format.keys import CONTEXTS, LATER, STRINGS
from platforms import needs_caps

ONE = built([[3]])


def test_a_catalogue_that_claims_too_much():
    fields = ["sets", "entries", "landmarks", "payload_bits", "ordered"]
    data = {field: ONE.saying(**{field: 2**60}).joined() for field in fields}
    expected = {f"load(data[{field!r}])": CorruptDataError for field in fields}
    data["members"] = ONE.indexed(
        [0, 1], [0, ONE.catalogue.census.payload_bits], [0, 1], [0, 2**60]
    ).joined()
    expected |= {
        "load(data['members']).to_csr()": LimitError,
        "load(data['members']).to_csr(engine='python')": LimitError,
        "load(data['members']).to_scipy()": LimitError,
        "load(data['members']).sizes()": CorruptDataError,
        "load(data['members']).intersection_sizes([3])": CorruptDataError,
        "load(data['members']).intersection_sizes(range(999))": CorruptDataError,
        "load(data['members']).union()": CorruptDataError,
        "load(data['members']).verify()": CorruptDataError,
        "Collection.merge(BytesIO(), [load(data['members'])])": CorruptDataError,
    }
    assert_capped(expected, data)


def test_a_huge_set_among_short_ones_is_not_expanded():
    assert_capped(
        {
            "load(data).members(1)": LimitError,
            "load(data).to_csr(rows=[0, 1])": LimitError,
            "load(data).to_csr(engine='python', rows=[0, 1])": LimitError,
            "load(data).to_csr(engine='python', rows=[2, 0])[1].tolist() == [4, 3]": True,
            "load(data).to_csr(rows=[2, 0])[1].tolist() == [4, 3]": True,
            "int(load(data).sizes()[1])": 2**62,
            "int(load(data).intersection_sizes(range(5, 2**63))[1])": 2**62 - 5,
            "load(data).by_key['b'].rank(2**64)": 2**62,
            "Collection.merge(BytesIO(), [load(data)] * 2)": None,
            "Collection.write(BytesIO(), load(data), reorder=True)": None,
            "Collection.write(BytesIO(), [range(2**62)] * 2)": LimitError,
        },
        collection({"a": [3], "b": range(2**62), "c": [4]}),
    )


def ordered(count, padding=0):
    """A file with an order of this many ids, which as one run take a few bytes."""
    pieces = built([[0]], order=[0])._replace(order=collection([range(count)]), keys=bytes(padding))
    frame = Pieces.of(pieces.order).catalogue.frame
    return pieces.saying(ordered=count, largest=count - 1, frame=frame).joined()


def test_a_short_file_with_a_long_order():
    size = len(ordered(2**20, 2**13))
    assert MAX_ORDERED_PER_BYTE * size < 2**20
    data = [ordered(2**20, 2**13), ordered(MAX_ORDERED), ordered(2**60), ordered(2**20, 2**14)]
    expected = {f"load(data[{i}])": CorruptDataError for i in range(3)}
    assert_capped(expected | {"len(load(data[3])._open._own_ids)": 2**20}, data)


def test_a_reader_reserves_only_what_its_sets_need():
    opened = "[load(data) for _ in range(300)]"
    total = f"sum(len(each.members(1)) for each in {opened})"
    assert_capped({total: 600}, collection([[1], [2, 3]], block=4096))


def test_keys_that_claim_too_much():
    def strings(contexts, symbol_bits):
        writer = BitWriter()
        write_number(writer, len(contexts))
        write_set(writer, contexts, CONTEXTS)
        for bit in symbol_bits:
            writer.write(int(bit), 1)
        return bytes([STRINGS]) + writer.bits().tobytes()

    # One table, of the one symbol "a", which is free. So the first key never ends.
    endless = BitWriter()
    endless.write(0, 3)
    FiniteCode(4, 7).write(endless, 0, 255)
    endless.write(ord("a"), 8)
    write_number(endless, 8000)
    sections = {
        "tables": strings(range(CONTEXTS), ""),
        "endless": strings([context_of(LATER, -1, -1)], endless.bits().to01() + "0" * 8000),
        "integers": b"\0" + bytes(MidSet(range(2**60))),
    }
    data = {name: ONE._replace(keys=section).joined() for name, section in sections.items()}
    expected = {f"list(load(data[{name!r}]).by_key)": CorruptDataError for name in data}
    assert_capped(expected | {"len(load(data['endless']).by_key)": 1}, data)


def test_the_largest_bundle():
    """A set that repeats its base takes a few bits, and must still be given room."""
    data = collection([range(0, 2048, 2)] * 1024, block=4096)
    assert len(data) < 4000
    assert_capped({"len(load(data)[-1])": 1024, "len(load(data).to_csr()[1])": 2**20}, data)


def test_an_order_that_cannot_be_found():
    assert_capped(
        {
            "find_order([range(2**60)])": LimitError,
            f"find_order([range({MAX_LINKS})])": LimitError,
            "find_order([[5, 2**60]]).size": 2,
        }
    )


@needs_caps
def test_an_order_for_which_memory_runs_out():
    assert_capped({"find_order([range(2**31)])": MemoryError})


def test_a_few_bytes_of_counts_for_a_huge_set():
    counted = built([[3]], counts=[[1]])
    pieces = Pieces.of(collection([range(2**40)]))
    data = pieces._replace(counts=counted.counts, counts_index=counted.counts_index).joined()
    calls = ["counts(0, 2**62)", "to_csr(2**62, counts=True)", "verify()"]
    assert_capped({f"load(data).{call}": CorruptDataError for call in calls}, data)
