# The origin with an S3 server, Prometheus and Grafana, for trying on one machine.
# Its passwords are no secret, so every port is published on loopback only.
#
#   docker compose up --build
#
# Console:  http://localhost:9090 (token: example-token); drop a film on it
# Grafana:  http://localhost:3000
# S3:       http://localhost:7070, bucket "films"
name: origin

services:
  origin:
    build: ../..
    depends_on: [s3]
    ports: ["127.0.0.1:8080:8080", "127.0.0.1:9090:9090"]
    environment:
      AWS_ACCESS_KEY_ID: example
      AWS_SECRET_ACCESS_KEY: example-secret
      ORIGIN_ARCHIVE_URL: s3://films
      ORIGIN_ARCHIVE_ENDPOINT: http://s3:7070
      ORIGIN_ADMIN_LISTEN: 0.0.0.0:9090
      ORIGIN_ADMIN_TOKEN: example-token
    volumes: ["origin:/var/lib/origin"]

  s3:
    image: versity/versitygw:v1.8.0
    # Each folder under /data is a bucket, so mounting one creates it.
    command: ["--port", ":7070", "posix", "/data"]
    ports: ["127.0.0.1:7070:7070"]
    environment:
      ROOT_ACCESS_KEY: example
      ROOT_SECRET_KEY: example-secret
    volumes: ["films:/data/films"]

  prometheus:
    image: prom/prometheus:v2.53.0
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ../prometheus/alerts.yml:/etc/prometheus/alerts.yml:ro

  grafana:
    image: grafana/grafana:11.1.0
    ports: ["127.0.0.1:3000:3000"]
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/origin.json
    volumes:
      - ./datasource.yml:/etc/grafana/provisioning/datasources/origin.yml:ro
      - ../grafana/origin.json:/etc/grafana/origin.json:ro

volumes:
  origin:
  films:
