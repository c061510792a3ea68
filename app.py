"""For WSGI servers (`gunicorn --preload app:server`), and `python app.py`."""

from fracdash.web.server import application, serve

if __name__ == "__main__":
    serve()
else:
    server = application()
