# kubectl apply --kustomize deploy
# It needs PostgreSQL, Redis or Valkey, and the secret `burntrack`: see docs/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - kubernetes/ingest.yaml
  - kubernetes/catalog.yaml
  - kubernetes/worker.yaml
  - kubernetes/gateway.yaml

configMapGenerator:
  - name: burntrack-gateway
    files: [default.conf.template=gateway.conf.template]

images:
  # Where you pushed the image. The name below resolves nowhere.
  - name: burntrack
    newName: registry.invalid/burntrack
    newTag: 0.2.0
