"""Compresses the code points of each Unicode character class, restores them and checks them."""

import sys
import unicodedata
from collections import defaultdict

import midset

SHOWN = {
    "Lu": "uppercase letters",
    "Ll": "lowercase letters",
    "Mn": "nonspacing marks",
    "Nd": "decimal digits",
    "Po": "other punctuation",
    "Sm": "math symbols",
    "Lo": "other letters",
}


def main() -> None:
    classes = defaultdict(list)
    for code_point in range(sys.maxunicode + 1):
        classes[unicodedata.category(chr(code_point))].append(code_point)

    print(f"Unicode {unicodedata.unidata_version:<12}{'members':>9}{'bytes':>7}  bits per integer")
    for category, name in SHOWN.items():
        members = classes[category]
        data = midset.compress(members)
        if midset.decompress(data).tolist() != members:
            sys.exit(f"the {name} did not come back as they were")
        print(f"{name:<20}{len(members):>9,}{len(data):>7}{8 * len(data) / len(members):>18.2f}")
    print("Every set was restored exactly.")


if __name__ == "__main__":
    main()
