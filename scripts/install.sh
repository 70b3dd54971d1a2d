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

# Looks in the same places as src/db/private/installation.rs.
need_postgres() {
  local folder
  for folder in /usr/lib/postgresql/*/bin /usr/pgsql-*/bin \
    {/opt/homebrew,/usr/local}/opt/postgresql*/bin /Applications/Postgres.app/Contents/Versions/*/bin; do
    [ -x "$folder/initdb" ] && return
  done
  has initdb || install_package postgresql postgresql@17
}

# The README's walk-through uses these, and so does its test.
need_walkthrough_tools() {
  need curl
  need jq
}
