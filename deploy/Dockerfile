# Build this from the repository's root: docker build --file deploy/Dockerfile .

# The official Caddy image runs as root, so compose.yaml uses this stage, which adds a user.
FROM caddy:2.11-alpine AS proxy
RUN adduser -S -H -u 10002 proxy && chown -R 10002 /data /config
USER 10002

FROM rust:1.95-trixie AS build
WORKDIR /source
COPY . .
RUN cargo install --locked --path . --root /installed

FROM debian:trixie-slim AS service
# Postgres's major version is named, because only the version that made the data can read it.
# docs/backup.md says how to move to another. Debian keeps only a package's newest patch release.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates curl postgresql-common \
    && echo 'create_main_cluster = false' >>/etc/postgresql-common/createcluster.conf \
    && apt-get install -y --no-install-recommends postgresql-17 \
    && rm -rf /var/lib/apt/lists/*
# The user's id is fixed, so that a later image can still read the volume.
RUN useradd --uid 10001 --user-group --no-log-init --home-dir /var/lib/genie-access \
        --shell /usr/sbin/nologin genie-access \
    && install -d -m 700 -o genie-access -g genie-access /var/lib/genie-access
COPY --from=build /installed/bin/genie-access /usr/local/bin/genie-access
USER 10001:10001
WORKDIR /var/lib/genie-access
VOLUME /var/lib/genie-access
ENV GENIE_BIND=127.0.0.1:9480
HEALTHCHECK --interval=10s --timeout=6s --start-period=2m \
    CMD ["curl", "-fsS", "--noproxy", "127.0.0.1", "http://127.0.0.1:9480/readyz"]
ENTRYPOINT ["genie-access"]
CMD ["guard", "--config", "/etc/genie-access/guards.toml"]
