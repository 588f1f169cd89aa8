# For promtool. The instance "bad" has every fault, and "good" is close to each.
rule_files: [../../configs/prometheus/alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="origin",instance="bad"}', values: 0x40}
      - {series: 'up{job="origin",instance="good"}', values: 1x40}
      - {series: 'origin_deadlines_missed_total{instance="bad"}', values: 0+20x40}
      - {series: 'origin_deadlines_missed_total{instance="good"}', values: 0+5x40}
      - {series: 'origin_deadline_slack_seconds_count{instance="bad"}', values: 0+1000x40}
      - {series: 'origin_deadline_slack_seconds_count{instance="good"}', values: 0+1000x40}
      - {series: 'origin_refusals_total{instance="bad",cause="archive"}', values: 0+1x40}
      - {series: 'origin_refusals_total{instance="good",cause="archive"}', values: 0x35 9x4}
      - {series: 'origin_archive_errors_total{instance="bad",operation="read",cause="timeout"}', values: 0+20x40}
      - {series: 'origin_archive_errors_total{instance="good",operation="read",cause="changed"}', values: 0+20x40}
      - {series: 'origin_archive_requests_total{instance="bad",operation="read"}', values: 0+100x40}
      - {series: 'origin_archive_requests_total{instance="good",operation="read"}', values: 0+100x40}
      - {series: 'origin_cache_errors_total{instance="bad",disk="a",operation="write"}', values: 0+1x40}
      - {series: 'origin_cache_errors_total{instance="good",disk="a",operation="read"}', values: 0x35 1x4}
      - {series: 'origin_window_interrupted_total{instance="bad"}', values: 0+60x40}
      - {series: 'origin_window_interrupted_total{instance="good"}', values: 0+1x40}
      - {series: 'origin_titles{instance="bad",state="failed"}', values: 3x25 4x14}
      - {series: 'origin_titles{instance="good",state="failed"}', values: 3x35 4x4}
      - {series: 'origin_config_last_reload_successful{instance="bad"}', values: 1x20 0x19}
      - {series: 'origin_config_last_reload_successful{instance="good"}', values: 1x37 0x2}
      - {series: 'origin_certificate_expiry_timestamp_seconds{instance="bad"}', values: 86400x40}
      - {series: 'origin_certificate_expiry_timestamp_seconds{instance="good"}', values: 864000x40}
      - {series: 'origin_cluster_nodes{instance="bad",state="down"}', values: 1x40}
      - {series: 'origin_cluster_nodes{instance="good",state="down"}', values: 0x39 1}
      - {series: 'origin_cluster_etcd_up{instance="bad"}', values: 0x40}
      - {series: 'origin_cluster_etcd_up{instance="good"}', values: 1x37 0x2}
      - {series: 'origin_cluster_excluded{instance="bad"}', values: 1x40}
      - {series: 'origin_cluster_excluded{instance="good"}', values: 0x37 1x2}
      - {series: 'origin_cluster_fallbacks_total{instance="bad"}', values: 0+10x40}
      - {series: 'origin_cluster_fallbacks_total{instance="good"}', values: 0x36 500x3}
    promql_expr_test:
      - expr: count by (instance) (ALERTS{alertstate="firing"})
        eval_time: 40m
        exp_samples: [{labels: '{instance="bad"}', value: 13}]

  # One cluster has lost a node for good, and the other restarts its nodes in turn.
  - interval: 1m
    input_series:
      - {series: 'origin_cluster_nodes{job="bad",instance="a",state="up"}', values: 3x20 2x19}
      - {series: 'origin_cluster_nodes{job="bad",instance="b",state="up"}', values: 3x20 stale}
      - {series: 'origin_cluster_nodes{job="good",instance="c",state="up"}', values: 3x28 2x4 3 2x5}
    promql_expr_test:
      - expr: count by (job) (ALERTS{alertstate="firing"})
        eval_time: 40m
        exp_samples: [{labels: '{job="bad"}', value: 1}]
