# Put POSTGRES_PASSWORD and REDIS_PASSWORD (letters and digits) in .env; the defaults are for trials.
name: fuzzyfreight

x-fuzzyfreight: &fuzzyfreight
  build: .
  init: true
  environment:
    FUZZYFREIGHT_DATABASE_URL: postgresql://fuzzyfreight:${POSTGRES_PASSWORD:-fuzzyfreight}@postgres:5432/fuzzyfreight
    FUZZYFREIGHT_REDIS_URL: redis://:${REDIS_PASSWORD:-fuzzyfreight}@redis:6379/0

x-after-migration: &after-migration
  migrate:
    condition: service_completed_successfully
  redis:
    condition: service_healthy

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: fuzzyfreight
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-fuzzyfreight}
      POSTGRES_DB: fuzzyfreight
    volumes:
      - postgres:/var/lib/postgresql/data
    ports:
      - 127.0.0.1:5432:5432
    healthcheck:
      # Over TCP, as the image first runs a passing server on its socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, fuzzyfreight]
      interval: 2s
      retries: 30

  redis:
    image: redis:7
    restart: unless-stopped
    command:
      - redis-server
      - --maxmemory-policy
      - noeviction
      - --requirepass
      - ${REDIS_PASSWORD:-fuzzyfreight}
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:-fuzzyfreight}
    volumes:
      - redis:/data
    ports:
      - 127.0.0.1:6379:6379
    healthcheck:
      test: [CMD, redis-cli, -e, ping]
      interval: 2s
      retries: 30

  migrate:
    <<: *fuzzyfreight
    command: [migrate]
    depends_on:
      postgres:
        condition: service_healthy

  worker:
    <<: *fuzzyfreight
    command: [worker, --concurrency, "${WORKER_CONCURRENCY:-2}"]
    restart: unless-stopped
    depends_on: *after-migration

  # It refuses to start until there is a key: docker compose run --rm migrate keys create NAME
  server:
    <<: *fuzzyfreight
    command: [serve, --host, 0.0.0.0, --port, "8000"]
    restart: unless-stopped
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 5s
      retries: 6
    depends_on: *after-migration

volumes:
  postgres:
  redis:
