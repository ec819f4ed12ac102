apiVersion: apps/v1
kind: Deployment
metadata:
  name: burntrack-catalog
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: burntrack, app.kubernetes.io/component: catalog}
  template:
    metadata:
      labels: {app.kubernetes.io/name: burntrack, app.kubernetes.io/component: catalog}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      # Migrating is safe to repeat, and to do from several pods at once.
      initContainers:
        - name: migrate
          image: burntrack
          args: [migrate]
          envFrom: [{secretRef: {name: burntrack}}]
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
      containers:
        - name: catalog
          image: burntrack
          args: [serve, catalog, --host, 0.0.0.0, --port, "8000"]
          env:
            - name: BURNTRACK_DATABASE_URL
              valueFrom: {secretKeyRef: {name: burntrack, key: BURNTRACK_DATABASE_URL}}
            - name: BURNTRACK_BROKER_URL
              valueFrom: {secretKeyRef: {name: burntrack, key: BURNTRACK_BROKER_URL}}
          ports: [{name: http, containerPort: 8000}]
          startupProbe: {httpGet: {path: /healthz, port: http}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /healthz, port: http}, timeoutSeconds: 10}
          readinessProbe: {httpGet: {path: /readyz, port: http}, timeoutSeconds: 8}
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
---
apiVersion: v1
kind: Service
metadata:
  name: burntrack-catalog
spec:
  selector: {app.kubernetes.io/name: burntrack, app.kubernetes.io/component: catalog}
  ports: [{name: http, port: 8000, targetPort: http}]
