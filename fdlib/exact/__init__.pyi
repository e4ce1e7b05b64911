from .fourier import plate as plate
from .fourier import rod as rod
