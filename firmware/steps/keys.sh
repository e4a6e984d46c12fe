# shellcheck shell=bash disable=SC2154 # board.sh sets the folders
# The key that signs updates. Only its certificate goes into an image.

make_keys() {
  [[ ! -e $keys/signing.crt ]] || return 0
  if [[ -n ${METERGATE_KEYS-} && -n $(ls -A "$keys" 2>/dev/null) ]]; then
    echo "$keys has no signing.crt, and is not empty" >&2
    exit 2
  fi
  install -d -m 700 "$keys"
  quietly openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 10950 \
    -subj "/CN=Metergate updates $(openssl rand -hex 4)" \
    -keyout "$keys/signing.key" -out "$keys/signing.crt"
  echo "Made a new signing key in $keys. Keep it: these images take no update without it."
}
