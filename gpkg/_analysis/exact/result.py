"""What `exact` returns."""

from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True, repr=False)
class ExactValue:
    """The value of a local optimum to many digits, and the algebraic number that they suggest.

    Attributes:
        quantity: "cosine" of the least angle on a sphere, "coherence" for lines, and
            "squared chordal diameter" for K > 1.
        value: That quantity, rounded to `digits` decimals.
        digits: The number of decimals that are known.
        polynomial: The minimal polynomial as coprime integers, the highest power first and
            positive; None if none was recognised. This is recognition, not proof.
        closed_form: The value in radicals, if the degree is 1 or 2.
        note: Why there is no polynomial, or that the value is a bound's and was not refined.
    """

    quantity: str
    value: Decimal
    digits: int
    polynomial: tuple[int, ...] | None
    closed_form: str | None
    note: str | None

    def __repr__(self) -> str:
        return f"<ExactValue: {self}>"

    def __str__(self) -> str:
        if self.closed_form is not None:
            return f"{self.quantity} {self.closed_form}{f'; {self.note}' if self.note else ''}"
        start = f"{self.quantity} {f'{self.value:f}'[:32]}..."
        if self.polynomial is None:
            return f"{start}; {self.note}"
        return f"{start}, a root of {_in_powers(self.polynomial)}"


def _in_powers(polynomial: tuple[int, ...]) -> str:
    terms = []
    for power, coefficient in zip(range(len(polynomial) - 1, -1, -1), polynomial, strict=True):
        if coefficient:
            size = "" if abs(coefficient) == 1 and power else abs(coefficient)
            variable = f"x^{power}" if power > 1 else "x" * power
            terms.append(f"{'+' if coefficient > 0 else '-'} {size}{variable}")
    return " ".join(terms).removeprefix("+ ")
