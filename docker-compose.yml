# One server on SQLite:          docker compose up --build
# Several processes, PostgreSQL: docker compose up --build server worker
# Both are published to this machine only. Set LOCARRAY_TOKENS before publishing either further.
x-server: &server
  build: .
  restart: unless-stopped
x-access: &access
  LOCARRAY_TOKENS: ${LOCARRAY_TOKENS:-}
  LOCARRAY_NO_AUTH: "true"
x-database: &database
  LOCARRAY_DATABASE_URL: postgres://locarray@postgres/locarray
  PGPASSWORD: ${POSTGRES_PASSWORD:-locarray}

services:
  locarray:
    <<: *server
    environment: *access
    ports:
      - "127.0.0.1:8080:8080"
    volumes:
      - data:/data

  server:
    <<: *server
    profiles: [postgres]
    environment:
      <<: [*access, *database]
      LOCARRAY_WORKERS: "0"
    ports:
      - "127.0.0.1:8081:8080"
    depends_on: &after-postgres
      postgres:
        condition: service_healthy

  worker:
    <<: *server
    profiles: [postgres]
    command: [worker]
    environment: *database
    # A worker listens on no port.
    healthcheck:
      disable: true
    deploy:
      replicas: 2
    depends_on: *after-postgres

  postgres:
    image: postgres:17
    profiles: [postgres]
    restart: unless-stopped
    environment:
      POSTGRES_USER: locarray
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-locarray}
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, locarray]
      interval: 2s
      retries: 30
    volumes:
      - postgres:/var/lib/postgresql/data

volumes:
  data:
  postgres:
