"""The scales that turn exact decimals into integers, and the largest values they may take."""

from decimal import Context, Decimal

WEIGHT_SCALE = 100  # alpha, beta and priority have 2 decimals
SHARE_SCALE = 10_000  # a cost share has 4
GAIN_SCALE = WEIGHT_SCALE * SHARE_SCALE  # so the gain on one unit of money is whole millionths

MAX_CURRENCY_DECIMALS = 8
# In minor units. The sum or difference of a few amounts then still fits 64 bits.
MAX_AMOUNT_MINOR = 10**18 - 1
# A feed's total in one currency. The ledger and the inventory together then still fit 64 bits.
MAX_TOTAL_MINOR = 2 * 10**18
# Alpha, beta, a priority or a cost share. The product of two, in millionths, then fits 64 bits.
MAX_WEIGHT = 1_000_000

_EXACT = Context(prec=80)


def to_decimal(scaled: int, decimals: int) -> Decimal:
    """`to_decimal(1050, 2)` is `Decimal("10.50")`, at any magnitude."""
    return Decimal(scaled).scaleb(-decimals, _EXACT)


def to_scaled(value: Decimal, decimals: int) -> int:
    """The inverse of `to_decimal`. It never rounds."""
    scaled = value.scaleb(decimals, _EXACT)
    if scaled != scaled.to_integral_value():
        raise ValueError(f"{value} has more than {decimals} decimals")
    return int(scaled)


def with_decimals(amount: Decimal, decimals: int) -> Decimal:
    """The same number with that many decimals, or with as many more as it needs."""
    try:
        return to_decimal(to_scaled(amount, decimals), decimals)
    except ValueError:
        return with_decimals(amount, decimals + 1)
