from .fourier import plate as plate
from .fourier import rod as rod
from .radial import cylinder as cylinder
from .radial import sphere as sphere
