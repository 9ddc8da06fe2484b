"""The capital and cash that a firm would lack in a crash: SRISK, SRISK^C and the cash requirement."""
