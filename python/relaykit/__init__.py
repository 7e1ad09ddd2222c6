"""Relay selection and clustering for vehicular and mobile ad hoc networks.

relaykit.run(protocol="olsr", scenario="S2", stop=60).metrics["delivery_ratio"]
"""

from ._core import VERSION, Error
from ._graphs import read_graph, select
from ._results import Comparison, Result, Sweep
from ._runs import compare, protocols, run, sweep
from ._scheme import Flood, Motion, Peer, Surroundings, TwoHop, connection_time, parameter
from ._settings import ResultWarning
from ._traces import Trace

__version__ = VERSION

__all__ = [
    "Comparison",
    "Error",
    "Flood",
    "Motion",
    "Peer",
    "Result",
    "ResultWarning",
    "Surroundings",
    "Sweep",
    "Trace",
    "TwoHop",
    "compare",
    "connection_time",
    "parameter",
    "protocols",
    "read_graph",
    "run",
    "select",
    "sweep",
]
