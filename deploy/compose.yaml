# Two replicas on one PostgreSQL, at 127.0.0.1:8081 and 127.0.0.1:8082.
# Run deploy/make-secrets once, and then: docker compose -f deploy/compose.yaml up --build
name: culvert

x-replica: &replica
  build: {context: .., dockerfile: deploy/Dockerfile}
  environment:
    CULVERT_DATABASE_FILE: /run/secrets/database_url
    CULVERT_MASTER_KEY_FILE: /run/secrets/master_key
    CULVERT_ADMIN_TOKEN_FILE: /run/secrets/admin_token
    # Connect links and MCP URLs start with this. Make it your load balancer's address.
    CULVERT_PUBLIC_URL: http://127.0.0.1:8081
  secrets: [database_url, master_key, admin_token]
  networks: [default, vault]
  depends_on:
    postgres: {condition: service_healthy}
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  ulimits:
    nofile: 65536
  stop_grace_period: 30s
  restart: unless-stopped

services:
  culvert-1:
    <<: *replica
    ports: ["127.0.0.1:8081:8080"]
  culvert-2:
    <<: *replica
    ports: ["127.0.0.1:8082:8080"]
  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: culvert
      POSTGRES_PASSWORD_FILE: /run/secrets/database_password
    secrets: [database_password]
    networks: [vault]
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=culvert]
      interval: 2s
      retries: 30
    restart: unless-stopped

networks:
  vault: {internal: true}

volumes:
  postgres: {}

secrets:
  admin_token: {file: secrets/admin_token}
  database_password: {file: secrets/database_password}
  database_url: {file: secrets/database_url}
  master_key: {file: secrets/master_key}
