"""The categories of loans, and the names by which users give them."""

CATEGORIES = (
    "first_liens",
    "junior_liens",
    "construction",
    "multifamily",
    "nonresidential",
    "ci",
    "cards",
    "other_consumer",
    "other",
)
# A narrower name comes later, so that it overrides a wider one.
GROUPS = {
    "all": CATEGORIES,
    "residential": ("first_liens", "junior_liens"),
    "cre": ("construction", "multifamily", "nonresidential"),
    "consumer": ("cards", "other_consumer"),
    **{name: (name,) for name in CATEGORIES},
}
