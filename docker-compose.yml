# Needs POSTGRES_PASSWORD and DEGREEDESK_API_KEYS, in the environment or in .env. See docs/deployment.md.
name: degreedesk

x-environment: &environment
  DEGREEDESK_DATABASE_URL: postgresql://degreedesk@db/degreedesk
  # Kept out of the URL, where some characters would need escaping.
  PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}

x-degreedesk: &degreedesk
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment: *environment

services:
  db:
    image: postgres:17
    restart: unless-stopped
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
      DEGREEDESK_API_KEYS: ${DEGREEDESK_API_KEYS:?set DEGREEDESK_API_KEYS}
      DEGREEDESK_CORS_ORIGINS: ${DEGREEDESK_CORS_ORIGINS:-}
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
