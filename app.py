"""For WSGI servers (`gunicorn app:server`), and `python app.py`."""

from fracdash.web import create_app
from fracdash.web.server import serve

if __name__ == "__main__":
    serve()
else:
    server = create_app().server
