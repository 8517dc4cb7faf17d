# The nightly run and the workbench. docs/deployment.md tells how to use it.
name: bonita

x-bonita: &bonita
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    BONITA_CONFIG: /settings/bonita.toml
    TZ: Europe/Prague
  env_file:
    - path: secrets.env
      required: false
  volumes:
    - ${INBOX:-./inbox}:/inbox:ro
    - ./settings:/settings:ro
    - data:/data
    - backups:/backups

services:
  nightly:
    <<: *bonita
    hostname: bonita-nightly # the same after each start, so that bonita health can tell a night that was killed

  workbench:
    <<: *bonita
    command: [bonita, serve, --host, 0.0.0.0, --public-url, "${PUBLIC_URL:-http://127.0.0.1:8765}"]
    ports: ["127.0.0.1:8765:8765"]
    healthcheck:
      test: [CMD, python, -c, "import socket; socket.create_connection(('127.0.0.1', 8765), 5)"]
      interval: 30s

volumes:
  data:
  backups:
