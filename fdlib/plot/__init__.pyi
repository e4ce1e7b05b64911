from .canvas import COLOURS as COLOURS
from .canvas import figure as figure
from .diagrams import molecule as molecule
from .diagrams import nodes as nodes
from .fields import field as field
from .fields import run as run
from .studies import orders as orders
