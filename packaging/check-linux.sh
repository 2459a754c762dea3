#!/usr/bin/env bash
# Installs the .deb that `python run.py build` made, uses it as an ordinary user who has no Python, and removes
# it. Then runs the demo from a wheel and from `pip install git+file://`, both of the last commit.
#
#   sudo packaging/check-linux.sh [deb] [pip]     with no argument, both
#
# Needs xvfb, xdotool and x11-apps. The window's picture and the self-tests' results are left in dist/check.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
results=$root/dist/check
python=${PYTHON:-python3}
scratch=$(mktemp -d)
home=$scratch/home
started=()
is_installed=false

clean_up() {
  for process in "${started[@]}"; do kill "$process" 2>/dev/null || true; done
  if $is_installed; then dpkg --purge gaitside >/dev/null; fi
  rm -rf "$scratch"
}
trap clean_up EXIT

step() { echo "[${SECONDS} s] $*"; }
fail() { echo "FAILED: $*" >&2; exit 1; }
as_user=(setpriv --reuid=nobody --regid=nogroup --clear-groups env -i HOME="$home" PATH=/nowhere LANG=C.UTF-8)

self_test() {
  (cd "$1" && "${as_user[@]}" /usr/bin/gaitside selftest --json) >"$2" || fail "the self-test; see $2"
}

open_window() {
  Xvfb -displayfd 3 -screen 0 1366x768x24 -nolisten tcp 3>"$scratch/display" 2>/dev/null &
  started+=($!)
  for _ in {1..100}; do [ -s "$scratch/display" ] || sleep 0.1; done
  local -x DISPLAY=":$(<"$scratch/display")"
  "${as_user[@]}" DISPLAY="$DISPLAY" /usr/bin/gaitside demo &
  local window=$!
  started+=("$window")
  timeout 120 xdotool search --sync --onlyvisible --name "Gaitside: demo" >/dev/null || fail "no window opened"
  sleep 3
  xwd -root -silent -out "$results/window.xwd"
  kill "$window" || fail "the window closed by itself"
  wait "$window" || true
}

check_deb() {
  [ "$(id -u)" = 0 ] || fail "installing needs root; run this with sudo"
  ! dpkg -s gaitside >/dev/null 2>&1 || fail "Gaitside is installed here, and this check would remove it"
  local package
  package=$(ls -t "$root"/dist/gaitside_*.deb | head -1) || fail "there is no .deb; run python run.py build"
  chmod 755 "$scratch"
  install -d -o nobody -g nogroup "$home"

  step "Installing $(basename "$package")"
  is_installed=true
  apt-get install -y -qq --no-install-recommends "$package" >/dev/null
  [ -f /usr/share/applications/gaitside.desktop ] || fail "there is no menu entry"
  [ -z "$("${as_user[@]}" /usr/bin/find /opt/gaitside -writable)" ] || fail "a user can write in /opt/gaitside"

  step "First self-test, which compiles"
  self_test /opt/gaitside "$results/first.json"
  step "Second self-test, from another folder"
  self_test /usr "$results/second.json"
  grep -q '"compiled": 0[,}]' "$results/second.json" || fail "the second start compiled again"
  [ ! -e "$home/.local/share/Gaitside" ] || fail "the self-test touched the user's records"

  step "Setting up a clinic, and opening the window"
  "${as_user[@]}" GAITSIDE_PASSWORD="$(head -c 18 /dev/urandom | base64)" /usr/bin/gaitside init --user check >/dev/null
  open_window

  step "Removing"
  find "$home/.local/share/Gaitside" -type f -exec sha256sum {} + >"$scratch/records"
  grep -q clinic/record.sqlite "$scratch/records" || fail "no record was made"
  dpkg --purge gaitside >/dev/null
  is_installed=false
  [ ! -e /opt/gaitside ] && [ ! -L /usr/bin/gaitside ] || fail "files were left behind"
  sha256sum --check --quiet "$scratch/records" || fail "removing changed the records"
}

demo_from() {
  local place
  place=$(mktemp -d -p "$scratch")
  "$python" -m venv "$place/venv"
  "$place/venv/bin/pip" install -qq --no-compile -c "$root/packaging/constraints.txt" "$1"
  (cd "$place" && env -i HOME="$place" venv/bin/gaitside demo --data-dir demo >/dev/null)
  [ -s "$place/demo/demo-report.pdf" ] || fail "the demo wrote no report"
  (cd "$place" && env -i HOME="$place" venv/bin/gaitside selftest modules migration pages pdf >/dev/null)
}

check_pip() {
  export PIP_DISABLE_PIP_VERSION_CHECK=1
  step "The demo from a wheel"
  git clone -q "$root" "$scratch/source"
  "$python" -m pip wheel -qq --no-deps -w "$results" "$scratch/source"
  demo_from "$(ls -t "$results"/gaitside-*.whl | head -1)"
  step "The demo from git"
  demo_from "git+file://$scratch/source"
}

mkdir -p "$results"
for part in ${*:-deb pip}; do
  case $part in
    deb | pip) "check_$part" ;;
    *) fail "there is no check $part; choose deb or pip" ;;
  esac
done
step "All passed"
