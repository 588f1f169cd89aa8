# The settings of every node. configs/origin.yaml explains them all. Secrets and
# cluster.url come from the variables in nodes.yaml.
listen: 0.0.0.0:8080
state: /var/lib/origin/state
admin:
  listen: 0.0.0.0:9090
archive:
  url: s3://films
cache:
  disks:
    # Leave some of the volume for the state and the file system.
    - {path: /var/lib/origin/cache, size: 90GiB}
# A cluster converts titles only with a store that all its nodes can write to:
# derive: {store: s3://films-derived}
window:
  memory: 512MiB
cluster:
  etcd: [http://origin-etcd:2379]
  # Long enough for the Service and any load balancer to stop sending players.
  drain: 15s
timeouts:
  shutdown: 20s
log:
  format: json
