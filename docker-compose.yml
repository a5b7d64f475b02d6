# Set PASSPLAN_API_KEYS and POSTGRES_PASSWORD, in the environment or in .env, then: docker compose up --build
name: passplan

x-passplan: &passplan
  build: .
  restart: unless-stopped
  init: true
  env_file:  # Any other PASSPLAN_* setting.
    - path: .env
      required: false
  stop_grace_period: 15s
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_healthy

# The API and the workers each migrate the database when they start; one of them does the work.
x-settings: &settings
  PASSPLAN_DATABASE_URL: postgresql://passplan@postgres:5432/passplan
  PASSPLAN_BROKER_URL: redis://redis:6379/0
  PGPASSWORD: ${POSTGRES_PASSWORD:?choose a database password}

services:
  api:
    <<: *passplan
    command: ["serve", "--host", "0.0.0.0", "--port", "8000"]
    environment:
      <<: *settings
      PASSPLAN_API_KEYS: ${PASSPLAN_API_KEYS:?choose one or more keys for clients}
    ports:
      - "${API_ADDRESS:-127.0.0.1}:8000:8000"  # Set API_ADDRESS=0.0.0.0 to let other machines in.
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 10s
      timeout: 5s
      start_period: 30s

  worker:
    <<: *passplan
    command: ["worker", "--heartbeat-file", "/tmp/passplan-worker"]
    environment: *settings
    deploy:
      replicas: 2
    healthcheck:
      test: ["CMD-SHELL", "find /tmp/passplan-worker -mmin -1 | grep -q ."]
      interval: 10s
      timeout: 5s
      start_period: 30s

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: passplan
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a database password}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "passplan"]
      interval: 2s
      retries: 30

  redis:
    image: redis:7.4
    restart: unless-stopped
    # It holds nothing that the database does not, so it needs no volume.
    command: ["redis-server", "--save", ""]
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 2s
      retries: 30

volumes:
  database:
