# The version of Python that CI tests.
ARG BASE=python:3.11-slim-bookworm

FROM $BASE AS build
WORKDIR /src
COPY requirements.txt requirements-build.txt ./
# Nothing is resolved, so no release elsewhere changes the image.
RUN python -m venv /opt/degreedesk \
    && /opt/degreedesk/bin/pip install --no-cache-dir --no-deps --require-hashes -r requirements.txt \
    && python -m venv /opt/build \
    && /opt/build/bin/pip install --no-cache-dir --no-deps --require-hashes -r requirements-build.txt
COPY pyproject.toml README.md ./
COPY app app
COPY migrations migrations
RUN /opt/build/bin/hatchling build --target wheel \
    && /opt/degreedesk/bin/pip install --no-cache-dir --no-deps dist/*.whl \
    && /opt/degreedesk/bin/pip check

FROM $BASE
RUN groupadd --gid 10001 degreedesk \
    && useradd --uid 10001 --gid 10001 --create-home degreedesk \
    && install -d -o degreedesk /data
COPY --from=build /opt/degreedesk /opt/degreedesk
# On a read-only root, kernels that another kind of processor needs are cached under XDG_CACHE_HOME.
ENV PATH=/opt/degreedesk/bin:$PATH \
    NUMBA_CACHE_DIR=/home/degreedesk/kernels \
    XDG_CACHE_HOME=/data/.cache \
    DEGREEDESK_PROCESSES=auto
USER 10001
# Without DEGREEDESK_DATABASE_URL, the SQLite file is kept here.
WORKDIR /data
# Compile the kernels now, so that a container on the same kind of processor starts in seconds.
RUN python -c "from degreedesk.quant.engines.warm_up import warm_up; warm_up()"
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=90s \
    CMD ["python", "-c", "import http.client as h, sys; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/readyz'); sys.exit(c.getresponse().status != 200)"]
ENTRYPOINT ["degreedesk"]
CMD ["serve", "--host", "0.0.0.0"]
