# One image for every service. Build it from the project's root:
#   docker build --file deploy/Dockerfile --tag burntrack:local .

FROM python:3.12-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/burntrack \
    && /opt/burntrack/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.12-slim
ENV PATH=/opt/burntrack/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    NUMBA_CACHE_DIR=/var/cache/burntrack
RUN useradd --uid 10001 --create-home burntrack && install --directory --owner burntrack /var/cache/burntrack
COPY --from=build /opt/burntrack /opt/burntrack
USER 10001
RUN burntrack compile
EXPOSE 8000
ENTRYPOINT ["burntrack"]
CMD ["--help"]
