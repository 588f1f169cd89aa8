# /usr/share/doc/origin/configs/origin.yaml explains every setting. After a change:
#
#   sudo systemd-run -P --uid=origin -p EnvironmentFile=/etc/origin/environment \
#     origin check --config /etc/origin/origin.yaml
#   sudo systemctl reload origin    # its log names any setting that needs a restart

listen: 127.0.0.1:8080
state: /var/lib/origin/state

archive:
  # Or s3://bucket/prefix, with credentials in /etc/origin/environment.
  url: /var/lib/origin/archive

cache:
  disks:
    - {path: /var/cache/origin, size: 10GiB}
