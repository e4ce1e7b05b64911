from . import notation as notation
from .notation import difference as difference
from .scheme import Scheme as Scheme
from .table import SCHEMES as SCHEMES
