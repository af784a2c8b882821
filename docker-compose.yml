# Put POSTGRES_PASSWORD and any setting of docs/settings.md in a file named .env; see docs/deployment.md.
name: fleet-reliability

x-product: &product
  build: .
  env_file:
    - path: .env
      required: false
  environment:
    DATABASE_URL: postgres://fleet:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}@postgres:5432/fleet
    REDIS_URL: redis://redis:6379/0
  volumes:
    - data:/data
    - backups:/backups
  init: true

x-service: &service
  <<: *product
  restart: unless-stopped
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  migrate:
    <<: *product
    command: ["fleet-reliability", "migrate"]
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *service
    command: ["fleet-reliability", "serve", "--host", "0.0.0.0", "--port", "8000"]
    ports:
      - "${FLEET_LISTEN:-127.0.0.1:8000}:8000"
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/readyz', timeout=8)"]
      interval: 30s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *service
    command: ["celery", "-A", "tasks", "worker", "--concurrency", "1", "--loglevel", "INFO"]
    stop_grace_period: 1m
    healthcheck:
      test: ["CMD-SHELL", "celery -A tasks inspect ping --timeout 15 --destination celery@$$(hostname)"]
      interval: 1m
      timeout: 30s
      start_period: 30s

  beat:
    <<: *service
    command: ["celery", "-A", "tasks", "beat", "--loglevel", "WARNING"]
    healthcheck:
      # The heartbeat is written when a worker takes beat's tick, so this checks the whole path.
      test: ["CMD", "fleet-reliability", "status"]
      interval: 1m
      timeout: 30s
      start_period: 1m

  postgres:
    image: postgres:15
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_DB: fleet
      POSTGRES_USER: fleet
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "fleet", "-d", "fleet"]
      interval: 5s
      retries: 20

  redis:
    image: redis:7
    restart: unless-stopped
    user: redis
    # Redis holds nothing that the database does not, so it keeps nothing on disk.
    command: ["redis-server", "--save", "", "--appendonly", "no"]
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s
      retries: 20

volumes:
  backups:
  data:
  postgres:
