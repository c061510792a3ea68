# Any Debian-like image with Python 3.11 or later, and its venv module, will do as a base.
ARG BASE=python:3.11-slim-bookworm

FROM ${BASE} AS build
ENV PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /src
# The dependencies come first, so that a change to the code reuses their layer.
COPY requirements.lock ./
RUN python3 -m venv /opt/fracdash \
    && /opt/fracdash/bin/pip install --no-cache-dir -r requirements.lock
COPY . .
RUN /opt/fracdash/bin/pip install --no-cache-dir --no-deps .

FROM ${BASE}
# Celery takes a user with no name for root.
RUN groupadd --gid 10001 fracdash && useradd --no-log-init --uid 10001 --gid 10001 fracdash
COPY --from=build /opt/fracdash /opt/fracdash
# An arena for each thread would let a web process's memory creep up.
ENV PATH=/opt/fracdash/bin:$PATH \
    PYTHONDONTWRITEBYTECODE=1 \
    OPENBLAS_NUM_THREADS=1 \
    MALLOC_ARENA_MAX=2 \
    FRACDASH_LOG_LEVEL=info \
    PORT=8050
USER 10001:10001
WORKDIR /tmp
EXPOSE 8050
HEALTHCHECK --interval=15s --timeout=5s --start-period=60s \
    CMD ["python", "-I", "-c", "import http.client, os; c = http.client.HTTPConnection('127.0.0.1', int(os.environ['PORT']), timeout=4); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["fracdash"]
CMD ["serve", "--host", "0.0.0.0"]
