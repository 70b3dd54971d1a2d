# Runs the service and Caddy on a Linux server. docs/operations.md has the commands.
name: genie-access

x-common: &common
  # On the host's network, the guards reach apps that listen only on the host's 127.0.0.1, and Caddy
  # sees each visitor's own address, which Docker's port forwarding can hide.
  network_mode: host
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  # Unlike Docker's default driver, this one rotates the logs.
  logging:
    driver: local

services:
  genie-access:
    <<: *common
    build:
      context: ..
      dockerfile: deploy/Dockerfile
      target: service
    env_file: .env
    volumes:
      - data:/var/lib/genie-access
      - ./guards.toml:/etc/genie-access/guards.toml:ro
    tmpfs: [/tmp]
    # Postgres's parallel queries share memory through /dev/shm, which by default has only 64 MB.
    shm_size: 256mb
    security_opt: ["no-new-privileges:true"]
    # An init process reaps the processes that a crashed Postgres leaves behind.
    init: true
    # The service waits up to 30 seconds for the API calls in flight, and then stops its Postgres.
    stop_grace_period: 90s

  caddy:
    <<: *common
    build:
      context: ..
      dockerfile: deploy/Dockerfile
      target: proxy
    # Caddy's binary has this file capability for ports 80 and 443, so this service doesn't set
    # no-new-privileges, which is meant to stop a program from gaining one.
    cap_add: [NET_BIND_SERVICE]
    volumes:
      - certificates:/data
      - caddy-config:/config
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
    depends_on:
      genie-access:
        condition: service_healthy

volumes:
  data:
  certificates:
  caddy-config:
