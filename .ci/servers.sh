# Finds a PostgreSQL and a MariaDB server for the tests. Where none answers, it installs Debian's package
# and starts a private server on loopback, which is stopped and deleted when the script ends.

private_folders=()
stop_commands=()

stop_private_servers() {
  for command in "${stop_commands[@]}"; do eval "$command" >/dev/null 2>&1 || true; done
  rm -rf "${private_folders[@]}"
}
trap stop_private_servers EXIT

install_package() {
  local sudo=
  [ "$(id -u)" = 0 ] || sudo=sudo
  $sudo apt-get update -qq
  # An upgrade would restart a server that is running.
  $sudo env DEBIAN_FRONTEND=noninteractive NEEDRESTART_SUSPEND=1 apt-get install -y -qq --no-upgrade "$1"
}

ensure_command() {
  command -v "$1" >/dev/null || install_package "$2"
}

free_port() {
  node -e "const s = require('net').createServer().listen(0, '127.0.0.1', () => {
    process.stdout.write(String(s.address().port));
    s.close();
  })"
}

# PostgreSQL refuses to run as root.
as_postgres() {
  if [ "$(id -u)" = 0 ]; then (cd / && runuser -u postgres -- "$@"); else "$@"; fi
}

# Takes the folder of the server's programs, or finds Debian's.
start_postgres() {
  local bin=${1:-} folder port
  if [ -z "$bin" ]; then
    compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null || install_package postgresql
    bin=$(printf '%s\n' /usr/lib/postgresql/*/bin | sort -V | tail -n 1)
  fi
  folder=$(as_postgres mktemp -d /tmp/mortise-postgres.XXXXXX)
  port=$(free_port)
  private_folders+=("$folder")
  stop_commands+=("as_postgres $bin/pg_ctl -D $folder -m immediate stop")
  as_postgres "$bin/initdb" -D "$folder" -U postgres -A trust -E UTF8 --locale=C.UTF-8 --no-sync >/dev/null
  as_postgres "$bin/pg_ctl" -D "$folder" -l "$folder/log" -w -o "-h 127.0.0.1 -p $port -k $folder -F" start >/dev/null
  export MORTISE_TEST_POSTGRES="postgres://postgres@127.0.0.1:$port/postgres"
}

start_mariadb() {
  local PATH="$PATH:/usr/sbin" folder port
  ensure_command mariadbd mariadb-server
  folder=$(mktemp -d /tmp/mortise-mariadb.XXXXXX)
  port=$(free_port)
  private_folders+=("$folder")
  local options=(--no-defaults "--datadir=$folder" "--user=$(id -un)")
  mariadb-install-db "${options[@]}" --auth-root-authentication-method=normal >/dev/null
  mariadbd "${options[@]}" --bind-address=127.0.0.1 "--port=$port" "--socket=$folder/socket" \
    --innodb-flush-log-at-trx-commit=0 >"$folder/log" 2>&1 &
  await_mysql $! "$port" "$folder/log"
}

# Takes the process id, the port and the log of a MariaDB or MySQL server that is starting.
await_mysql() {
  stop_commands+=("kill $1 && wait $1")
  for _ in {1..120}; do
    if mariadb_answers "$2"; then
      export MORTISE_TEST_MYSQL="mysql://root@127.0.0.1:$2"
      return
    fi
    sleep 0.5
  done
  cat "$3" >&2
  return 1
}

mariadb_answers() {
  mariadb --no-defaults -h 127.0.0.1 -P "$1" -u root -e 'SELECT 1' >/dev/null 2>&1
}

ensure_postgres() {
  ensure_command psql postgresql-client
  [ -z "${MORTISE_TEST_POSTGRES:-}" ] || return 0
  local url
  url="postgres://$(id -un)@127.0.0.1:5432/postgres"
  if psql -w -c 'SELECT 1' "$url" >/dev/null 2>&1; then export MORTISE_TEST_POSTGRES="$url"; else start_postgres; fi
}

ensure_mariadb() {
  ensure_command mariadb mariadb-client
  [ -z "${MORTISE_TEST_MYSQL:-}" ] || return 0
  if mariadb_answers 3306; then export MORTISE_TEST_MYSQL='mysql://root@127.0.0.1:3306'; else start_mariadb; fi
}

# The fault tests start servers of their own, so they need the programs even where a server answers.
ensure_fault_programs() {
  local PATH="$PATH:/usr/sbin"
  compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null || install_package postgresql
  # Unlike mariadb-server, this package stops and starts no service.
  ensure_command mariadbd mariadb-server-core
  [ -e /usr/lib/galera/libgalera_smm.so ] || install_package galera-4
  ensure_command pgbouncer pgbouncer
  ensure_command openssl openssl
  ensure_command setpriv util-linux
}
