FROM rust:1.95-bookworm AS build
WORKDIR /src
COPY . .
RUN cargo build --release --locked

FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates curl \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --no-create-home locarray \
    && install --directory --owner locarray --group locarray /data
COPY --from=build /src/target/release/locarray /usr/local/bin/locarray
USER 10001
WORKDIR /data
VOLUME /data
ENV LOCARRAY_BIND=0.0.0.0:8080 \
    LOCARRAY_DATABASE_URL=sqlite:///data/locarray.db
EXPOSE 8080
HEALTHCHECK --interval=30s --timeout=5s --start-period=5s \
    CMD curl --fail --silent --noproxy '*' "http://127.0.0.1:${LOCARRAY_BIND##*:}/healthz" || exit 1
ENTRYPOINT ["locarray"]
CMD ["serve"]
