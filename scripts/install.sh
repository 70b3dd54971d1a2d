# shellcheck shell=bash
# The other scripts source these functions, which install missing tools with apt or Homebrew.

has() { command -v "$1" >/dev/null; }

fail() {
  echo "error: $*" >&2
  exit 1
}

# Installs a system package. Usage: install_package APT_NAME [HOMEBREW_NAME]
install_package() {
  if has apt-get; then
    local as_root=(env DEBIAN_FRONTEND=noninteractive)
    if [ "$(id -u)" -ne 0 ]; then
      has sudo || fail "$1 is missing; as root, run: apt-get install $1"
      as_root=(sudo "${as_root[@]}")
    fi
    echo "Installing $1 with apt-get." >&2
    # A failed update is ignored, as one apt source may be down while another has the package.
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

# Prints the folder of Postgres's programs, searching as src/private_db/installation.rs does.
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

# Debian installs pgbouncer in /usr/sbin, which by default is only on root's PATH.
need_pgbouncer() {
  PATH="$PATH:/usr/sbin"
  need pgbouncer
}

need_nginx() {
  PATH="$PATH:/usr/sbin"
  has nginx || install_package nginx-light nginx
}

# Installs curl and jq, which the README's example commands and the test of those commands need.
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

# Installs the npm packages of the folder $1. Each install saves a copy of package-lock.json, so
# that the next can be skipped if the lock file hasn't changed.
need_node_packages() {
  local lock=$1/package-lock.json installed=$1/node_modules/.installed
  need_node
  cmp -s "$lock" "$installed" && return
  echo "Installing the packages in $lock with npm." >&2
  (cd "$1" && npm ci --include=dev --ignore-scripts --no-audit --no-fund >&2)
  cp "$lock" "$installed"
}

# Installs the folder $1's requirements.txt into a virtual environment, unless that is up to date.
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

# Installs the conda-forge package $2 into the folder $1, unless it is there already.
need_conda_package() {
  [ "$(cat "$1/.installed" 2>/dev/null)" = "$2" ] && return
  has micromamba ||
    fail "micromamba is missing; install it as https://mamba.readthedocs.io describes"
  echo "Installing $2 with micromamba, into $1." >&2
  rm -rf "$1"
  micromamba create --quiet --yes --prefix "$1" --override-channels --channel conda-forge "$2" >&2
  echo "$2" >"$1/.installed"
}

# Installs Ollama, llama.cpp and a small model into the folder $1/.models. The model is fetched by
# the Hugging Face client in $1's virtual environment, which honours HF_ENDPOINT.
need_model_servers() {
  local folder=$PWD/$1/.models
  local model=HuggingFaceTB/SmolLM2-135M-Instruct revision=12fd25f77366fa6b3b4b768ec3050bf629380bac
  # Each server has its own prefix, because Ollama crashes if it finds llama.cpp's libraries.
  need_conda_package "$folder/ollama" 'ollama=0.24.0=cpu*'
  need_conda_package "$folder/llama.cpp" 'llama.cpp=9222=cpu*'
  [ "$(cat "$folder/small/.installed" 2>/dev/null)" = "$revision" ] && return
  echo "Downloading $model into $folder/small." >&2
  HF_HUB_DISABLE_TELEMETRY=1 "$1/.venv/bin/python" -c 'import sys, huggingface_hub
model, revision, folder, *files = sys.argv[1:]
for file in files:
    huggingface_hub.hf_hub_download(model, file, revision=revision, local_dir=folder)' \
    "$model" "$revision" "$folder/small" model.safetensors \
    {config,generation_config,special_tokens_map,tokenizer,tokenizer_config}.json >&2
  echo "$revision" >"$folder/small/.installed"
}

# Installs what the tests of deploy/ need, which run only on Linux. Docker Compose and a Dockerfile
# linter go in the folder $1, and the SMTP server is among the Python packages of tests/clients.
need_deployment_tools() {
  [ "$(uname)" = Linux ] || return 0
  need_walkthrough_tools
  has systemd-analyze || install_package systemd
  need_python_packages tests/clients
  need_python_packages "$1"
  need_conda_package "$PWD/$1/.compose" docker-compose=5.5.1
}

# Installs Chromium, unless it is in a place that tests/clients/browser/support/browser.js searches.
need_chromium() {
  [ -n "${CHROMIUM:-}" ] || has chromium || has chromium-browser || has google-chrome ||
    install_package chromium
}
