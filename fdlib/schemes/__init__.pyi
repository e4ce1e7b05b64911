from . import notation as notation
from .matrices import MatrixForm as MatrixForm
from .named import SCHEMES as SCHEMES
from .notation import difference as difference
from .reading import UndecidedError as UndecidedError
from .scheme import Scheme as Scheme
from .stability import Stability as Stability
