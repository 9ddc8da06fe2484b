"""lists/: a peer group, a list of counterparties, and limits on them."""

from bankrisk_dagster.demo.packing import Files
from bankrisk_dagster.demo.world import World

_PEERS = """\
# Regional banks, by ticker or by name
ICARUS
LAPUTA
Erewhon Bancorp
Xanadu Bancshares
Lyonesse Bancorp
Lilliput Bancorp
"""
_COUNTERPARTIES = """\
bank,exposure
Bank of Atlantis,250
Icarus Venture Bank,40
Toad Hall Bank,5
Cockaigne Bank,12
Humpty Dumpty Savings Bank,30
CERT-9000019,8
"""
_LIMITS = """\
list,figure,min,max
counterparties,leverage_ratio,7%,
counterparties,noncurrent_ratio,,3%
counterparties,cre_to_capital,,300%
"""


def list_files(world: World) -> Files:
    yield "lists/peers.txt", _PEERS.encode()
    yield "lists/counterparties.csv", _COUNTERPARTIES.encode()
    yield "lists/limits.csv", _LIMITS.encode()
