# Put QGT_REDIS_PASSWORD, and QGT_NAMED_KEYS or QGT_API_KEYS, in a file called .env. Then run:
# docker compose up -d
x-logging: &logging
  driver: json-file
  options: {max-size: 20m, max-file: "5"}

x-qgt: &qgt
  build: .
  logging: *logging
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  volumes: ["kernels:/kernels"]
  depends_on:
    valkey:
      condition: service_healthy

x-shared-settings: &shared-settings
  QGT_REDIS_URL: redis://valkey:6379
  QGT_REDIS_PASSWORD: ${QGT_REDIS_PASSWORD:?set QGT_REDIS_PASSWORD in .env}
  QGT_CACHE_TTL_SECONDS:
  QGT_LOG_LEVEL:

services:
  api:
    <<: *qgt
    command: ["qgt", "serve", "--workers", "0"]
    # Valkey's volume is here only so that the API can see how full its disk is.
    volumes: ["kernels:/kernels", "data:/valkey:ro"]
    ports: ["${QGT_PUBLISH:-127.0.0.1:8000}:8000"]
    environment:
      <<: *shared-settings
      # With neither of these, the API refuses to start.
      QGT_API_KEYS: ${QGT_API_KEYS:-}
      QGT_NAMED_KEYS: ${QGT_NAMED_KEYS:-}
      QGT_REDIS_DISK: /valkey
      # A setting with no value is passed on from .env, if it is there.
      QGT_ROOT_PATH:
      QGT_REDIS_MAX_BYTES:
      QGT_INLINE_SECONDS:
      QGT_DECODE_TTL_SECONDS:
      QGT_RUN_TTL_SECONDS:
      QGT_MAX_BODY_BYTES:
      QGT_MAX_BODY_PAUSE_SECONDS:
      QGT_MAX_JSON_VALUES:
      QGT_MAX_JSON_LISTS:
      QGT_MAX_ITEMS:
      QGT_MAX_POOLS:
      QGT_MAX_PAIRS:
      QGT_MAX_POOL_SIZE:
      QGT_MAX_FILE_CELLS:
      QGT_MAX_WORKBOOK_BYTES:
      QGT_MAX_WORKBOOK_MEMORY:
      QGT_MAX_WORKBOOK_SECONDS:
      QGT_MAX_FILE_DECODE_SECONDS:
      QGT_MAX_GENERATE_SECONDS:
      QGT_MAX_ITERATIONS:
      QGT_MAX_SEARCH_BUDGET:
      QGT_MAX_PLATES:
      QGT_MAX_ANSWER_BYTES:
      QGT_MAX_POINTS:
      QGT_MAX_TRIALS:
      QGT_MAX_SWEEP_TRIALS:
      QGT_MAX_RUN_ITEMS:
      QGT_MAX_RUN_EVENTS:
      QGT_MAX_REPLICATES:
      QGT_MAX_RUN_WELLS:
      QGT_MAX_QUEUED_JOBS:
      QGT_MAX_OPEN_REQUESTS:

  worker:
    <<: *qgt
    command: ["qgt", "worker"]
    environment: *shared-settings
    deploy:
      replicas: ${QGT_WORKERS:-2}
    # The image's check is the API's. `qgt worker` restarts its own process.
    healthcheck:
      disable: true

  valkey:
    image: valkey/valkey:9-alpine
    logging: *logging
    restart: unless-stopped
    command:
      - valkey-server
      - --requirepass
      - ${QGT_REDIS_PASSWORD:?set QGT_REDIS_PASSWORD in .env}
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --aof-load-truncated
      - "no"
      - --save
      - ""
      - --maxmemory
      - ${QGT_REDIS_MAX_BYTES:-4294967296}
      - --maxmemory-policy
      - noeviction
    environment:
      REDISCLI_AUTH: ${QGT_REDIS_PASSWORD:?set QGT_REDIS_PASSWORD in .env}
    volumes: ["data:/data"]
    healthcheck:
      test: ["CMD-SHELL", "valkey-cli ping | grep -q PONG"]
      interval: 5s
      start_period: 1m

volumes:
  data:
  kernels:
