FROM python:3.11-slim AS build
COPY . /source
RUN python -m venv /opt/wfjax && /opt/wfjax/bin/pip install --no-cache-dir /source

FROM python:3.11-slim
COPY --from=build /opt/wfjax /opt/wfjax
RUN useradd --create-home --uid 10001 wfjax && install -d -o wfjax -m 700 /data
USER 10001
# On this address it starts only with TLS and a check on callers, or with WFJAX_INSECURE=1.
ENV PATH=/opt/wfjax/bin:$PATH WFJAX_HOST=0.0.0.0 WFJAX_DATA_DIR=/data WFJAX_CACHE_DIR=/data/cache
VOLUME /data
EXPOSE 50051
# It finds the port in the data folder. With TLS, set WFJAX_CA, and WFJAX_SERVER to a name that is on the certificate.
HEALTHCHECK --start-period=30s CMD ["wfjax", "health"]
CMD ["wfjax", "serve"]
