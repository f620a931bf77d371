# Runs the suite on the servers that Debian does not have, from conda-forge. It needs servers.sh.

MYSQL_VERSIONS=(8.0.33 8.4.2 9.6.0)
POSTGRES_VERSIONS=(18)

require_micromamba() {
  command -v micromamba >/dev/null && return
  echo "Install micromamba, which fetches MySQL and PostgreSQL for the tests (see docs/development.md)." >&2
  return 1
}

# Puts the packages' programs first on the path, and their folder in `programs`.
use_packages() {
  local folder
  folder=$(mktemp -d /tmp/mortise-programs.XXXXXX)
  private_folders+=("$folder")
  micromamba create --quiet --yes --override-channels --channel conda-forge --prefix "$folder/env" "$@"
  # PostgreSQL may run as another user.
  chmod a+rx "$folder"
  programs="$folder/env/bin"
  PATH="$programs:$PATH"
}

start_mysql() {
  local folder port
  folder=$(mktemp -d /tmp/mortise-mysql.XXXXXX)
  port=$(free_port)
  private_folders+=("$folder")
  local options=(--no-defaults "--datadir=$folder/data" "--user=$(id -un)")
  mysqld "${options[@]}" --initialize-insecure
  mysqld "${options[@]}" --bind-address=127.0.0.1 "--port=$port" "--socket=$folder/socket" --mysqlx=OFF \
    --innodb-flush-log-at-trx-commit=0 --sync-binlog=0 >"$folder/log" 2>&1 &
  await_mysql $! "$port" "$folder/log"
}

# Each runs in a subshell, which stops and deletes its own server as it ends.
enter_subshell() {
  private_folders=()
  stop_commands=()
  trap stop_private_servers EXIT
  # One database runs here, and the main run has shown that nothing is missing.
  unset MORTISE_TEST_REQUIRE_ALL
}

test_on_mysql() (
  enter_subshell
  use_packages "mysql-server=$1" "mysql-client=$1"
  start_mysql
  MORTISE_TEST_ONLY=mysql npm test
)

test_on_postgres() (
  enter_subshell
  use_packages "postgresql=$1"
  start_postgres "$programs"
  MORTISE_TEST_ONLY=postgres npm test
)

test_other_versions() {
  local version
  for version in "${MYSQL_VERSIONS[@]}"; do test_on_mysql "$version"; done
  for version in "${POSTGRES_VERSIONS[@]}"; do test_on_postgres "$version"; done
}
