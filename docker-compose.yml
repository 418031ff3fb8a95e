# Needs POSTGRES_PASSWORD in a file .env beside this one; see docs/install.md.
x-hisweb: &hisweb
  build: .
  init: true
  restart: unless-stopped
  environment:
    DATABASE_URL: postgres://hisweb@postgres/hisweb
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    REDIS_URL: redis://redis/0
    HISWEB_ALLOWED_HOSTS: ${HISWEB_ALLOWED_HOSTS:-}
    HISWEB_TRUSTED_ORIGINS: ${HISWEB_TRUSTED_ORIGINS:-}
  volumes:
    - home:/data

services:
  web:
    <<: *hisweb
    command: hisweb serve --host 0.0.0.0 --no-worker
    ports:
      - 127.0.0.1:8000:8000
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz', timeout=4)"]
      interval: 10s
      timeout: 5s
      start_period: 5m  # the first start compiles the engine

  worker:
    <<: *hisweb
    command: hisweb worker
    depends_on:
      web: {condition: service_healthy}  # it migrates the database

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: hisweb
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, hisweb]
      interval: 5s
      start_period: 1m

  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""]  # a run whose message is lost is queued again from the database
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  home:
  database:
