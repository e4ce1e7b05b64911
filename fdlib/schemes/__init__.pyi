from .table import SCHEMES as SCHEMES
