"""The release that results are stamped with."""

__version__ = "0.5.0"
