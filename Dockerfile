# docker build -t origin .
# docker run -p 8080:8080 -v origin:/var/lib/origin \
#   -e ORIGIN_ARCHIVE_URL=s3://bucket -e AWS_ACCESS_KEY_ID -e AWS_SECRET_ACCESS_KEY origin

FROM --platform=$BUILDPLATFORM node:22-slim AS player
WORKDIR /src/web
COPY web/package.json web/package-lock.json ./
RUN npm ci --omit=dev --no-audit --no-fund
COPY web/ ./
RUN npm run vendor

FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
COPY --from=player /src/web/static/vendor/ web/static/vendor/
ARG TARGETARCH
ARG VERSION=devel
RUN CGO_ENABLED=0 GOARCH=$TARGETARCH \
    go build -trimpath -ldflags "-X main.version=$VERSION" -o /out/origin ./cmd/origin \
    && mkdir /out/data

FROM debian:trixie-slim
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates ffmpeg \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /out/origin /usr/local/bin/origin
# A new volume takes the owner of the folder it covers.
COPY --from=build --chown=65532:65532 /out/data /var/lib/origin
USER 65532:65532
# The default state, cache and archive folders lie in the working directory.
WORKDIR /var/lib/origin
VOLUME /var/lib/origin
# The admin listener stays on loopback. To reach it from outside, set
# ORIGIN_ADMIN_LISTEN=0.0.0.0:9090 and ORIGIN_ADMIN_TOKEN.
ENV ORIGIN_LISTEN=0.0.0.0:8080
EXPOSE 8080
ENTRYPOINT ["/usr/local/bin/origin"]
CMD ["serve"]
