# Culvert writes only in /var/lib/culvert, and with PostgreSQL nowhere. From the repository's top:
#
#   docker build -f deploy/Dockerfile -t culvert .
#   docker run --read-only -v culvert:/var/lib/culvert -p 127.0.0.1:8080:8080 \
#     -e CULVERT_PUBLIC_URL=http://127.0.0.1:8080 culvert
#
# That puts the master key in the same volume as the vault. Beyond a trial, set CULVERT_MASTER_KEY_FILE.

FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo build --profile dist --locked --bin culvert

FROM debian:bookworm-slim
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/ca-certificates.crt
COPY --from=build /source/target/dist/culvert /usr/local/bin/culvert
RUN install --directory --owner=65532 --group=65532 --mode=0700 /var/lib/culvert
USER 65532:65532
ENV CULVERT_LISTEN=0.0.0.0:8080 \
    CULVERT_DATA=/var/lib/culvert/vault
EXPOSE 8080
ENTRYPOINT ["culvert"]
CMD ["serve"]
