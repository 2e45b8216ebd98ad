"""A shop's checkout, with a bug that takes two settings to show."""

UNIT_PRICES = {"EUR": 19.90, "USD": 21.50, "JPY": 3200.0}
DECIMALS = {"EUR": 2, "USD": 2, "JPY": 0}
MEMBER_DISCOUNT = 0.10


def price(currency: str, items: int, account: str) -> float:
    """What the customer is shown."""
    discount = MEMBER_DISCOUNT if account == "member" else 0.0
    return round(UNIT_PRICES[currency] * items * (1 - discount), DECIMALS[currency])


def charge(payment: str, currency: str, amount: float) -> int:
    """What the payment provider is asked for, in the currency's smallest unit."""
    if payment == "wallet":
        return round(amount * 100)
    units: int = 10 ** DECIMALS[currency]
    return round(amount * units)
