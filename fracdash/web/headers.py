"""Security headers, on every response."""

from dash import Dash
from flask import Response

from fracdash.service.settings import settings


def secure(app: Dash) -> None:
    """Call this once every callback is attached, since the policy lists Dash's inline scripts."""
    policy = {
        "default-src": "'self'",
        "script-src": " ".join(["'self'", *app.csp_hashes()]),
        "style-src": "'self' 'unsafe-inline'",  # Plotly and MathJax write styles as they draw.
        # A chart is exported through an image that the page itself makes.
        "img-src": "'self' data: blob:",
        "connect-src": "'self' data: blob:",
        "object-src": "'none'",
        "base-uri": "'none'",
        "form-action": "'self'",
        "frame-ancestors": settings().frame_ancestors,
    }
    headers = {
        "Content-Security-Policy": "; ".join(f"{name} {value}" for name, value in policy.items()),
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "no-referrer",
        "Cross-Origin-Resource-Policy": "same-origin",
        "Permissions-Policy": "camera=(), geolocation=(), microphone=()",
    }

    @app.server.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(headers)
        return response
