# Needs POSTGRES_PASSWORD and API keys, in .env beside this file. See docs/operations/containers.md.
name: degreedesk

# What is under `environment` overrides .env.
x-environment: &environment
  # Fixed, since a SQLite URL left in .env would give each container a database of its own.
  DEGREEDESK_DATABASE_URL: postgresql://degreedesk@db/degreedesk
  # Kept out of the URL, where some characters would need escaping.
  PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}

x-degreedesk: &degreedesk
  build: .
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  env_file:
    - path: .env
      required: false
  environment:
    <<: *environment
    # Only the API needs the keys. An empty setting is an unset one.
    DEGREEDESK_API_KEYS: ""
    DEGREEDESK_API_KEYS_FILE: ""

services:
  db:
    image: postgres:17
    # Enough for 8 server processes and 16 workers.
    command: [postgres, -c, "max_connections=${POSTGRES_MAX_CONNECTIONS:-400}"]
    restart: unless-stopped
    read_only: true
    tmpfs: [/tmp, /var/run/postgresql]
    environment:
      POSTGRES_USER: degreedesk
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the server that runs during the first set-up answers only on its socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=degreedesk]
      interval: 2s
      retries: 30

  migrate:
    <<: *degreedesk
    command: [migrate]
    healthcheck:
      disable: true
    depends_on:
      db:
        condition: service_healthy

  api:
    <<: *degreedesk
    command: [serve, --host, 0.0.0.0, --no-worker]
    restart: unless-stopped
    environment:
      <<: *environment
      # These may come from the shell too. With no keys of either kind, the server refuses to start.
      DEGREEDESK_API_KEYS: ${DEGREEDESK_API_KEYS:-}
      DEGREEDESK_API_KEYS_FILE: ${DEGREEDESK_API_KEYS_FILE:-}
      DEGREEDESK_CORS_ORIGINS: ${DEGREEDESK_CORS_ORIGINS:-}
    # Uploads wait in /tmp, which a tmpfs would hold in memory.
    tmpfs: []
    volumes:
      - type: volume
        target: /tmp
      # The folder, since a mounted file stays the old one when an editor replaces it.
      - ${API_KEYS_FOLDER:-./keys}:/keys:ro
    ports:
      - ${API_ADDRESS:-127.0.0.1:8000}:8000
    depends_on:
      migrate:
        condition: service_completed_successfully

  worker:
    <<: *degreedesk
    command: [worker]
    restart: unless-stopped
    # A worker has no port. The API's /metrics counts the live ones.
    healthcheck:
      disable: true
    depends_on:
      migrate:
        condition: service_completed_successfully

volumes:
  database:
