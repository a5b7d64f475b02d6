FROM python:3.11-slim AS build

RUN python -m venv /opt/passplan
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY app app
COPY migrations migrations
COPY worker worker
RUN /opt/passplan/bin/pip install --no-cache-dir -c constraints.txt ".[aws]"

FROM python:3.11-slim

COPY --from=build /opt/passplan /opt/passplan
ENV PATH=/opt/passplan/bin:$PATH \
    PASSPLAN_CACHE_DIR=/var/cache/passplan
RUN useradd --uid 10001 --no-log-init passplan \
    && install --directory --owner passplan /data /var/cache/passplan
USER 10001
WORKDIR /data

# Compile the solver now, so that containers start in seconds. On another kind of processor it compiles again.
RUN python -c "from passplan.solver import warm_up; warm_up(print)"

VOLUME /data
EXPOSE 8000
ENTRYPOINT ["passplan"]
CMD ["serve", "--host", "0.0.0.0"]
