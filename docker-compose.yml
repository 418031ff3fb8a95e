# Needs POSTGRES_PASSWORD in a file .env beside this one, which may hold any other setting too; see docs/deploy.md.
x-hisweb: &hisweb
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 20s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  env_file: .env
  environment:
    DATABASE_URL: postgres://hisweb@postgres/hisweb
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    REDIS_URL: redis://redis/0
    HISWEB_LOG_FORMAT: json
    HISWEB_LOG_LEVEL: info
  volumes:
    - home:/data
  logging:
    driver: local  # it rotates

x-behind-web: &behind-web
  <<: *hisweb
  depends_on:
    web: {condition: service_healthy}  # it migrates the database
  healthcheck:
    test: [CMD, hisweb, status, --here]
    interval: 1m
    timeout: 30s
    start_period: 2m

services:
  web:
    <<: *hisweb
    command: hisweb serve --host 0.0.0.0 --port 8000 --no-worker --no-scheduler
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
    <<: *behind-web
    command: hisweb worker --quick 2 --long 0

  long-worker:
    <<: *behind-web
    command: hisweb worker --quick 0 --long 1

  scheduler:
    <<: *behind-web
    command: hisweb scheduler

  postgres:
    image: postgres:15
    restart: unless-stopped
    shm_size: 256mb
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
