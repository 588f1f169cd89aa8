global:
  scrape_interval: 15s
rule_files: [alerts.yml]
scrape_configs:
  - job_name: origin
    authorization: {credentials: example-token}
    static_configs:
      - targets: ["origin:9090"]
