# Three nodes and their job store, on one machine and so on one engine. From the repository's root:
#   scripts/make-certs config/certs node1 node2 node3
#   export HOOSEGOW_TOKEN=$(openssl rand -hex 16)
#   docker compose -f docker/compose.yml up --build
#   scripts/hoosegow call --node http://127.0.0.1:7421 reverse foobar
# A node holds the engine's socket, which makes it root on this machine. Inmates never get it.
# DOCKER_SOCKET says where that socket is, if not in the usual place.

x-node: &node
  build:
    context: ..
    dockerfile: docker/node/Dockerfile
  environment:
    HOOSEGOW_TOKEN: ${HOOSEGOW_TOKEN:?set it to a secret}
    HOOSEGOW_POSTGRES: Host=db;Username=hoosegow;Password=${HOOSEGOW_TOKEN}
  volumes:
    - ${DOCKER_SOCKET:-/var/run/docker.sock}:/var/run/docker.sock
    - ../config:/config:ro
    - ../samples:/samples:ro
  depends_on: [db]
  # A node that the cluster has downed exits, and rejoins when it is started again.
  restart: on-failure
  stop_grace_period: 1m

services:
  node1:
    <<: *node
    command: serve --config /config/cluster-node.conf --cluster node1:4053 --tls /config/certs/node1
    ports: ["127.0.0.1:7421:7420"]
  node2:
    <<: *node
    command: serve --config /config/cluster-node.conf --cluster node2:4053 --tls /config/certs/node2
    ports: ["127.0.0.1:7422:7420"]
  node3:
    <<: *node
    command: serve --config /config/cluster-node.conf --cluster node3:4053 --tls /config/certs/node3
    ports: ["127.0.0.1:7423:7420"]
  db:
    image: postgres:15
    environment:
      POSTGRES_USER: hoosegow
      POSTGRES_PASSWORD: ${HOOSEGOW_TOKEN}
    volumes: ["jobs:/var/lib/postgresql/data"]

volumes:
  jobs:
