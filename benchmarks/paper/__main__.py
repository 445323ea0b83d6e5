"""Print the paper's tables and totals, computed with midset's codec, beside the printed ones."""

import argparse

from benchmarks.markdown import print_table
from benchmarks.paper import references
from benchmarks.paper.experiment import COMPARISONS, Comparison, Outcome, compare
from midset import FiniteCode


def print_differences(comparison: Comparison, outcome: Outcome) -> None:
    printed = comparison.printed_percent
    rows = [(f"up to {end:g}", outcome.percent[end], printed[end]) for end in printed]
    rows.append((f"over {max(printed):g}", outcome.percent_beyond, 0))
    heading = f"Relative {comparison.difference}"
    print_table(
        f"Against {comparison.name}",
        (
            {heading: label, "% of cases": f"{computed:.1f}", "In the paper": f"{paper:.1f}"}
            for label, computed, paper in rows
        ),
    )


def print_naive_tree() -> None:
    p, n = 0.88, 6
    rows = [
        ("Top-down weight-balanced", references.weight_balanced_length(p, n), "2.63"),
        ("Huffman", references.huffman_length(p, n), "2.38"),
        ("Finite-universe", FiniteCode.from_probability(p).expected_length(p, n), None),
    ]
    print_table(
        f"The naive tree, at p = {p} and n = {n}",
        (
            {"Tree": tree, "Bits": f"{bits:.2f}", "In the paper": paper}
            for tree, bits, paper in rows
        ),
    )


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.paper", description=__doc__)
    parser.add_argument(
        "--samples",
        type=int,
        default=20_000,
        metavar="N",
        help="values of p, each with ten bounds (default: %(default)s; the paper took 10000000)",
    )
    samples = parser.parse_args(argv).samples
    if samples < 1:
        parser.error("--samples must be at least 1")
    totals = []
    for comparison in COMPARISONS:
        outcome = compare(comparison, samples)
        print_differences(comparison, outcome)
        totals.append(
            {
                "Against": comparison.name,
                "Ratio of total bits": f"{outcome.total:.4f}",
                "In the paper": str(comparison.printed_total),
            }
        )
    print_table("Totals", totals)
    print_naive_tree()


if __name__ == "__main__":
    main()
