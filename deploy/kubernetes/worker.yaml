apiVersion: apps/v1
kind: Deployment
metadata:
  name: burntrack-worker
spec:
  replicas: 2
  # Workers of two releases must not compute one catalog. Tracks wait in the database meanwhile.
  strategy: {type: Recreate}
  selector:
    matchLabels: {app.kubernetes.io/name: burntrack, app.kubernetes.io/component: worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: burntrack, app.kubernetes.io/component: worker}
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
        - name: worker
          image: burntrack
          args: [worker, --workers, "2"]
          env:
            - name: BURNTRACK_DATABASE_URL
              valueFrom: {secretKeyRef: {name: burntrack, key: BURNTRACK_DATABASE_URL}}
            - name: BURNTRACK_BROKER_URL
              valueFrom: {secretKeyRef: {name: burntrack, key: BURNTRACK_BROKER_URL}}
          resources:
            requests: {cpu: "2", memory: 1536Mi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
