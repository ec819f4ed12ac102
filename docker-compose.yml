# cp .env.example .env, fill it in, then: docker compose up --build --detach
name: burntrack

x-servers: &servers
  BURNTRACK_DATABASE_URL: postgresql://burntrack@postgres:5432/burntrack
  PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
  BURNTRACK_BROKER_URL: redis://:${BROKER_PASSWORD:?set it in .env}@broker:6379/0

x-container: &container
  restart: unless-stopped
  logging:
    driver: json-file
    options: {max-size: 20m, max-file: "5"}

x-unprivileged: &unprivileged
  <<: *container
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-burntrack: &burntrack
  <<: *unprivileged
  image: burntrack:local
  pull_policy: never
  init: true
  environment: *servers
  stop_grace_period: 30s
  depends_on:
    migrate: {condition: service_completed_successfully}
    broker: {condition: service_healthy}

x-ready: &ready
  test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:8000/readyz')"]
  interval: 10s
  timeout: 8s
  start_period: 60s

services:
  postgres:
    <<: *container
    image: postgres:17-alpine
    command: [postgres, -c, max_connections=300, -c, jit=off]
    environment:
      POSTGRES_USER: burntrack
      POSTGRES_DB: burntrack
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["catalog:/var/lib/postgresql/data"]
    shm_size: 256mb
    stop_grace_period: 60s
    healthcheck:
      # Over TCP: during its first start the server answers on its socket alone, and then restarts.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, burntrack]
      interval: 3s
      start_period: 60s

  # It only wakes workers, so it keeps nothing on disk.
  broker:
    <<: *container
    image: valkey/valkey:8-alpine
    command: [valkey-server, --port, "6379", --save, "", --requirepass, "${BROKER_PASSWORD:?set it in .env}"]
    environment:
      REDISCLI_AUTH: ${BROKER_PASSWORD:?set it in .env}
    healthcheck:
      test: [CMD, valkey-cli, -e, -p, "6379", ping]
      interval: 3s

  migrate:
    <<: *burntrack
    build: {context: ., dockerfile: deploy/Dockerfile}
    command: [migrate]
    environment:
      <<: *servers
      BURNTRACK_API_KEY: ${BURNTRACK_API_KEY:?set it in .env}
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  ingest:
    <<: *burntrack
    command: [serve, ingest, --host, 0.0.0.0, --port, "8000"]
    healthcheck: *ready

  catalog:
    <<: *burntrack
    command: [serve, catalog, --host, 0.0.0.0, --port, "8000"]
    healthcheck: *ready

  worker:
    <<: *burntrack
    command: [worker, --workers, "${WORKER_PROCESSES:-2}"]
    deploy:
      replicas: ${WORKER_CONTAINERS:-1}
    healthcheck:
      <<: *ready
      # Workers have no port. They sign on in the database, and this asks whether any has.
      test:
        - CMD
        - python
        - -c
        - import json, urllib.request as web; assert json.load(web.urlopen('http://catalog:8000/readyz'))['worker_processes']
      start_period: 120s

  gateway:
    <<: *unprivileged
    image: nginxinc/nginx-unprivileged:1.28-alpine
    environment:
      GATEWAY_LISTEN: 0.0.0.0:8080
      INGEST_ADDRESS: ingest:8000
      CATALOG_ADDRESS: catalog:8000
      NGINX_ENTRYPOINT_LOCAL_RESOLVERS: "1"
    volumes: ["./deploy/gateway.conf.template:/etc/nginx/templates/default.conf.template:ro"]
    ports: ["${LISTEN_ON:-127.0.0.1:8000}:8080"]
    healthcheck:
      <<: *ready
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8080/healthz"]
    depends_on:
      ingest: {condition: service_healthy}
      catalog: {condition: service_healthy}

  # Only with COMPOSE_PROFILES=alerts in .env.
  notify:
    <<: *burntrack
    profiles: [alerts]
    command: [notify]
    environment:
      BURNTRACK_URL: http://catalog:8000
      BURNTRACK_API_KEY: ${BURNTRACK_API_KEY:?set it in .env}
      BURNTRACK_NOTIFY_URLS: "${NOTIFY_URLS:-}"
      BURNTRACK_DASHBOARD_URL: ${DASHBOARD_URL:-http://127.0.0.1:8000}
    volumes: ["alerts:/home/burntrack"]

volumes:
  catalog:
  alerts:
