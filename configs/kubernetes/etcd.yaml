# An etcd of one member, to start with. Playback goes on while it is away.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: origin-etcd
spec:
  replicas: 1
  serviceName: origin-etcd
  selector:
    matchLabels: {app.kubernetes.io/name: origin-etcd}
  template:
    metadata:
      labels: {app.kubernetes.io/name: origin-etcd}
    spec:
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: etcd
          image: quay.io/coreos/etcd:v3.5.21
          command:
            - /usr/local/bin/etcd
            - --data-dir=/var/lib/etcd/data
            - --listen-client-urls=http://0.0.0.0:2379
            - --advertise-client-urls=http://origin-etcd:2379
            # Each staggered start leaves revisions, which would fill it in the end.
            - --auto-compaction-retention=1h
          ports:
            - {name: client, containerPort: 2379}
          readinessProbe:
            httpGet: {path: /health, port: client}
            periodSeconds: 3
            timeoutSeconds: 3
          resources:
            requests: {cpu: 100m, memory: 128Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /var/lib/etcd}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 4Gi}
---
# Not headless, so that its address outlasts the pod.
apiVersion: v1
kind: Service
metadata:
  name: origin-etcd
spec:
  selector: {app.kubernetes.io/name: origin-etcd}
  ports:
    - {name: client, port: 2379, targetPort: client}
---
# This etcd asks for no password, so only the nodes may reach it.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: origin-etcd
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: origin-etcd}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: origin}
      ports:
        - {port: client}
