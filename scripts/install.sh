# shellcheck shell=bash
# Sourced by the other scripts: installs what is missing, by apt or Homebrew, and says so.

has() { command -v "$1" >/dev/null; }

fail() {
  echo "error: $*" >&2
  exit 1
}

# install_package APT_NAME [HOMEBREW_NAME]
install_package() {
  if has apt-get; then
    local as_root=(env DEBIAN_FRONTEND=noninteractive)
    if [ "$(id -u)" -ne 0 ]; then
      has sudo || fail "$1 is missing; as root, run: apt-get install $1"
      as_root=(sudo "${as_root[@]}")
    fi
    echo "Installing $1 with apt-get." >&2
    # One unreachable source fails the update, though the package may be in another.
    "${as_root[@]}" apt-get update -qq >&2 || true
    "${as_root[@]}" apt-get install -qq -y --no-install-recommends "$1" >&2
  elif has brew; then
    echo "Installing ${2:-$1} with Homebrew." >&2
    brew install "${2:-$1}" >&2
  else
    fail "$1 is missing, and neither apt-get nor Homebrew is here to install it"
  fi
}

need() { has "$1" || install_package "$1"; }

need_rust() {
  has cargo || PATH="$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"
  has cargo || fail "Rust is missing; install it from https://rustup.rs"
  has cc || install_package build-essential gcc
}

# Prints the folder of Postgres's programs. It looks in the same places as src/private_db/installation.rs.
postgres_programs() {
  local folder
  for folder in /usr/lib/postgresql/*/bin /usr/pgsql-*/bin \
    {/opt/homebrew,/usr/local}/opt/postgresql*/bin /Applications/Postgres.app/Contents/Versions/*/bin; do
    [ -x "$folder/initdb" ] && echo "$folder" && return
  done
  has initdb && dirname "$(command -v initdb)"
}

need_postgres() {
  postgres_programs >/dev/null || install_package postgresql postgresql@17
}

# Debian puts it in a folder that only root has on its path.
need_pgbouncer() {
  PATH="$PATH:/usr/sbin"
  need pgbouncer
}

need_nginx() {
  PATH="$PATH:/usr/sbin"
  has nginx || install_package nginx-light nginx
}

# The README's walk-through uses these, and so does its test.
need_walkthrough_tools() {
  need curl
  need jq
}

need_node() {
  has node || install_package nodejs node
  has npm || install_package npm node
  node -e 'const [major, minor] = process.versions.node.split(".").map(Number);
    process.exit(major > 20 || (major === 20 && minor >= 19) ? 0 : 1)' ||
    fail "Node.js $(node --version) is too old; install 20.19 or later from https://nodejs.org"
}

# A copy of the lock, made after each install, shows whether another is due.
# need_node_packages FOLDER
need_node_packages() {
  local lock=$1/package-lock.json installed=$1/node_modules/.installed
  need_node
  cmp -s "$lock" "$installed" && return
  echo "Installing the packages in $lock with npm." >&2
  (cd "$1" && npm ci --include=dev --ignore-scripts --no-audit --no-fund >&2)
  cp "$lock" "$installed"
}

# need_python_packages FOLDER
need_python_packages() {
  local pins=$1/requirements.txt venv=$1/.venv
  cmp -s "$pins" "$venv/.installed" && [ -x "$venv/bin/python" ] && return
  need python3
  python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
    fail "$(python3 --version) is too old; install 3.11 or later"
  python3 -c 'import ensurepip' 2>/dev/null || install_package python3-venv python3
  echo "Installing the packages in $pins with pip, into $venv." >&2
  python3 -m venv --clear "$venv"
  "$venv/bin/python" -m pip install --quiet --disable-pip-version-check -r "$pins" >&2
  cp "$pins" "$venv/.installed"
}

# Looks in the same places as tests/clients/browser/support/browser.js.
need_chromium() {
  [ -n "${CHROMIUM:-}" ] || has chromium || has chromium-browser || has google-chrome ||
    install_package chromium
}
