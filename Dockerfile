FROM python:3.11-slim AS build

WORKDIR /source
COPY pyproject.toml README.md ./
COPY app app
COPY migrations migrations
COPY worker worker
RUN python -m venv /opt/build \
    && /opt/build/bin/pip wheel --no-cache-dir --no-deps --wheel-dir /built . \
    && python -c "import tomllib; project = tomllib.load(open('pyproject.toml', 'rb'))['project']; \
print(*project['dependencies'], *project['optional-dependencies']['aws'], sep='\n')" > /built/requirements.txt

FROM python:3.11-slim

# The dependencies are a layer of their own, which a change of the code or of the version leaves alone.
COPY constraints.txt /opt/install/
COPY --from=build /built/requirements.txt /opt/install/
RUN python -m venv /opt/passplan \
    && /opt/passplan/bin/pip install --no-cache-dir -c /opt/install/constraints.txt -r /opt/install/requirements.txt \
    && useradd --uid 10001 --no-log-init passplan \
    && install --directory --owner passplan /data /var/cache/passplan

COPY --from=build /built/*.whl /opt/install/
RUN /opt/passplan/bin/pip install --no-cache-dir --no-deps /opt/install/passplan-*.whl

# Code for the baseline processor runs on every machine of this architecture, so no container compiles.
ENV PATH=/opt/passplan/bin:$PATH \
    PASSPLAN_CACHE_DIR=/var/cache/passplan \
    NUMBA_CPU_NAME=generic
USER 10001
WORKDIR /data
RUN python -c "from passplan.solver import warm_up; warm_up(print)"

VOLUME /data
EXPOSE 8000
ENTRYPOINT ["passplan"]
CMD ["serve", "--host", "0.0.0.0"]
