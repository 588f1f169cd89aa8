apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: origin
spec:
  replicas: 3
  serviceName: origin-nodes
  podManagementPolicy: Parallel
  # A restarted pod has a new address, and DNS may give its peers the old one for
  # 30 s. An upgrade waits that out before it stops the next.
  minReadySeconds: 40
  selector:
    matchLabels: {app.kubernetes.io/name: origin}
  template:
    metadata:
      labels: {app.kubernetes.io/name: origin}
    spec:
      # More than cluster.drain and timeouts.shutdown together.
      terminationGracePeriodSeconds: 45
      # They would add ORIGIN_… variables for each Service.
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch # or each start would walk the whole cache
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: origin}
      containers:
        - name: origin
          image: origin
          args: [serve, --config, /etc/origin/settings.yaml]
          env:
            - name: POD_NAME
              valueFrom: {fieldRef: {fieldPath: metadata.name}}
            - name: POD_NAMESPACE
              valueFrom: {fieldRef: {fieldPath: metadata.namespace}}
            # It decides which chunks the node owns, so it must last as long as the volume.
            - name: ORIGIN_CLUSTER_URL
              value: http://$(POD_NAME).origin-nodes.$(POD_NAMESPACE).svc:8080
            - name: ORIGIN_CLUSTER_SECRET
              valueFrom: {secretKeyRef: {name: origin, key: cluster-secret}}
            - name: ORIGIN_ADMIN_TOKEN
              valueFrom: {secretKeyRef: {name: origin, key: admin-token}}
            - name: AWS_ACCESS_KEY_ID
              valueFrom: {secretKeyRef: {name: origin, key: access-key-id, optional: true}}
            - name: AWS_SECRET_ACCESS_KEY
              valueFrom: {secretKeyRef: {name: origin, key: secret-access-key, optional: true}}
          ports:
            - {name: public, containerPort: 8080}
            - {name: admin, containerPort: 9090}
          startupProbe:
            httpGet: {path: /healthz, port: public}
            periodSeconds: 2
            failureThreshold: 150
          # The public port refuses connections past limits.connections. That should take a
          # node out of the Service, and must not have it killed.
          livenessProbe:
            httpGet: {path: /healthz, port: admin}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: public}
            periodSeconds: 3
            timeoutSeconds: 3
          # No limit on memory: the page cache counts towards it, and is what serves hot chunks.
          resources:
            requests: {cpu: "1", memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /var/lib/origin}
            - {name: settings, mountPath: /etc/origin, readOnly: true}
      volumes:
        - name: settings
          configMap: {name: origin-settings}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 100Gi}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: origin
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: origin}
