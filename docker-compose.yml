# The dashboard for a team. docs/team.md has the steps.
name: crimeclock

x-hardened: &hardened
  restart: unless-stopped
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local # rotates

x-crimeclock: &crimeclock
  <<: *hardened
  build: .
  depends_on:
    redis:
      condition: service_healthy

services:
  redis:
    <<: *hardened
    image: redis:7-alpine
    user: redis
    # Nothing is saved: the web server holds every job, and sends again what a restart loses.
    command:
      - sh
      - -c
      - |
        exec redis-server - --port 6379 --save "" <<END
        requirepass $$REDISCLI_AUTH
        END
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Set REDIS_PASSWORD in .env, in letters and digits}
    healthcheck:
      test: [CMD-SHELL, "redis-cli -p 6379 ping | grep -q PONG"]
      interval: 5s
      timeout: 3s

  web:
    <<: *crimeclock
    command: [crimeclock, serve, --host, 0.0.0.0, --port, "8050", --workers, "0", --no-browser]
    environment:
      CRIMECLOCK_BROKER: &broker redis://:${REDIS_PASSWORD}@redis:6379/0
      CRIMECLOCK_PASSWORD: ${CRIMECLOCK_PASSWORD:?Set CRIMECLOCK_PASSWORD in .env}
      CRIMECLOCK_ALLOW_HOST: ${CRIMECLOCK_ALLOW_HOST:-}
    ports:
      - ${CRIMECLOCK_PUBLISH:-127.0.0.1:8050}:8050
    volumes:
      - workspace:/workspace
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - >-
          import http.client as h; c = h.HTTPConnection('127.0.0.1:8050');
          c.request('GET', '/healthz'); assert c.getresponse().status == 200
      interval: 15s
      timeout: 10s
      start_period: 60s

  worker:
    <<: *crimeclock
    command: [crimeclock, worker, --workers, "1"]
    environment:
      CRIMECLOCK_BROKER: *broker
    deploy:
      replicas: 2
    healthcheck:
      test: [CMD, crimeclock, worker, --check]
      interval: 60s
      timeout: 20s
      start_period: 60s

volumes:
  workspace:
