# For players. Put an Ingress in front of it, or make its type LoadBalancer.
apiVersion: v1
kind: Service
metadata:
  name: origin
spec:
  selector: {app.kubernetes.io/name: origin}
  ports:
    - {name: public, port: 80, targetPort: public}
---
# Gives each pod the name in its cluster.url.
apiVersion: v1
kind: Service
metadata:
  name: origin-nodes
spec:
  clusterIP: None
  # Peers call a node before it is ready, and while it drains.
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: origin}
  ports:
    - {name: public, port: 8080, targetPort: public}
    - {name: admin, port: 9090, targetPort: admin}
