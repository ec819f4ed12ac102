apiVersion: apps/v1
kind: Deployment
metadata:
  name: burntrack-gateway
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: burntrack, app.kubernetes.io/component: gateway}
  template:
    metadata:
      labels: {app.kubernetes.io/name: burntrack, app.kubernetes.io/component: gateway}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: gateway
          image: nginxinc/nginx-unprivileged:1.28-alpine
          env:
            - {name: NAMESPACE, valueFrom: {fieldRef: {fieldPath: metadata.namespace}}}
            - {name: GATEWAY_LISTEN, value: "0.0.0.0:8080"}
            # In full: nginx's resolver tries no search domains.
            - {name: INGEST_ADDRESS, value: "burntrack-ingest.$(NAMESPACE).svc.cluster.local:8000"}
            - {name: CATALOG_ADDRESS, value: "burntrack-catalog.$(NAMESPACE).svc.cluster.local:8000"}
            - {name: NGINX_ENTRYPOINT_LOCAL_RESOLVERS, value: "1"}
          ports: [{name: http, containerPort: 8080}]
          readinessProbe: {tcpSocket: {port: http}}
          volumeMounts: [{name: configuration, mountPath: /etc/nginx/templates, readOnly: true}]
          resources:
            requests: {cpu: 50m, memory: 64Mi}
            limits: {memory: 256Mi}
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
      volumes: [{name: configuration, configMap: {name: burntrack-gateway}}]
---
apiVersion: v1
kind: Service
metadata:
  name: burntrack-gateway
spec:
  selector: {app.kubernetes.io/name: burntrack, app.kubernetes.io/component: gateway}
  ports: [{name: http, port: 8000, targetPort: http}]
