from . import notation as notation
from .matrices import MatrixForm as MatrixForm
from .notation import difference as difference
from .reading import UndecidedError as UndecidedError
from .scheme import Scheme as Scheme
from .stability import Stability as Stability
from .table import SCHEMES as SCHEMES
