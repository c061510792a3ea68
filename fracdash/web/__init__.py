"""The dashboard: a shell, and the tabs and features that plug into it."""

from fracdash.web.app import create_app

__all__ = ["create_app"]
