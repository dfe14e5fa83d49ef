"""The models of `spopt.locate`, solved by pmedian. A script written for spopt changes only its import.

    from pmedian.spopt import PMedian    # in place of: from spopt.locate import PMedian

A solver that is passed to `solve` is ignored, and capacities are refused. Neither spopt nor PuLP is needed.
"""

from ._models import LSCP, MCLP, PCenter, PMedian

__all__ = ["LSCP", "MCLP", "PCenter", "PMedian"]
