# A cluster of three nodes, with an etcd; see docs/cluster.md.
#
#   kubectl apply -k configs/kubernetes
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [nodes.yaml, services.yaml, etcd.yaml]
images:
  # Where you have pushed the image that the Dockerfile builds.
  - {name: origin, newName: registry.example/origin, newTag: "1"}
# The map's name carries a hash, so a change of settings restarts the nodes in turn.
configMapGenerator:
  - {name: origin-settings, files: [settings.yaml]}
