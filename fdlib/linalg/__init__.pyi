from .tridiagonal import TridiagonalLU as TridiagonalLU
from .tridiagonal import thomas as thomas
