"""The service and its mathematics. All of it is internal: programs should import `degreedesk`."""

from app import moved

__version__ = "1.2.0"

moved.install()
