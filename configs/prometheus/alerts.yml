# Alerts on a job named origin. docs/monitoring.md says what to do about each.
groups:
  - name: origin
    rules:
      - alert: OriginDown
        expr: up{job="origin"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped."

      - alert: OriginViewersStalling
        expr: rate(origin_deadlines_missed_total[5m]) > 0.01 * rate(origin_deadline_slack_seconds_count[5m])
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Over 1% of reads on {{ $labels.instance }} end after their viewer needed them."

      - alert: OriginRefusingViewers
        expr: rate(origin_refusals_total[5m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} turns viewers away, for want of room in: {{ $labels.cause }}."

      - alert: OriginArchiveFailing
        expr: >-
          sum without (operation, cause) (rate(origin_archive_errors_total{cause!="changed"}[5m]))
          > 0.1 * sum without (operation) (rate(origin_archive_requests_total[5m]))
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Over 10% of the requests from {{ $labels.instance }} to its archive fail."

      - alert: OriginDiskFailing
        expr: sum without (operation) (increase(origin_cache_errors_total[15m])) > 5
        labels: {severity: warning}
        annotations:
          summary: "The cache disk {{ $labels.disk }} on {{ $labels.instance }} gives errors."

      - alert: OriginShortOfWindowMemory
        expr: rate(origin_window_interrupted_total[10m]) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} evicts chunks that it is sending, and fetches them again."

      - alert: OriginTitleFailed
        expr: origin_titles{state="failed"} > origin_titles{state="failed"} offset 30m
        for: 10m # a title counts as failed just before its conversion, and until its tracks are indexed
        labels: {severity: info}
        annotations:
          summary: "A new file on {{ $labels.instance }} cannot be played as it is."

      - alert: OriginJobFailed
        expr: increase(origin_derive_attempts_total{outcome=~"failed|full"}[30m]) > 0
        labels: {severity: info}
        annotations:
          summary: "A {{ $labels.task }} job on {{ $labels.instance }} has ended as {{ $labels.outcome }}."

      - alert: OriginReloadFailed
        expr: origin_config_last_reload_successful == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} could not reload its settings, and may not start with them."

      - alert: OriginCertificateExpiring
        expr: origin_certificate_expiry_timestamp_seconds - time() < 7 * 86400
        labels: {severity: warning}
        annotations:
          summary: "The certificate of {{ $labels.instance }} expires within a week."

      - alert: OriginNodeUnreachable
        expr: origin_cluster_nodes{state="down"} > 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} gets no answer from {{ $value }} of the other nodes."

      # A dead node is "down" only until its lease ends, and service discovery may
      # drop it before OriginDown fires.
      - alert: OriginNodeLost
        expr: max by (job) (origin_cluster_nodes{state="up"}) < max by (job) (max_over_time(origin_cluster_nodes{state="up"}[1h]))
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The cluster is down to {{ $value }} nodes, from more within the hour."

      - alert: OriginEtcdUnreachable
        expr: origin_cluster_etcd_up == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot reach etcd, and goes on with the nodes that it knows."

      - alert: OriginNodeExcluded
        expr: origin_cluster_excluded == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} stays out of the cluster, because its settings differ."

      # The loss of a node gives one burst, which is over before this fires.
      - alert: OriginPeerReadsFailing
        expr: rate(origin_cluster_fallbacks_total[5m]) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Reads from other nodes keep failing on {{ $labels.instance }}, and go to the next owner or the archive."
