#!/usr/bin/env bash
# A small certificate authority for the broker, its receivers and its gateways.
set -euo pipefail
umask 077
here=$(cd "$(dirname "$0")" && pwd)
days=${METERGATE_CERTIFICATE_DAYS:-3650}

usage() {
  cat >&2 <<'TEXT'
usage: enrol.sh FOLDER init HOST...    the authority, and FOLDER/broker for the broker
       enrol.sh FOLDER broker HOST...  a new certificate for the broker
       enrol.sh FOLDER gateway ID      FOLDER/gateways/ID, to be copied to that gateway
       enrol.sh FOLDER receiver NAME   FOLDER/receivers/NAME, and its access rules
       enrol.sh FOLDER revoke FILE     shuts that certificate out
HOST is each name or address by which clients reach the broker. To renew, enrol again.
TEXT
  exit 2
}

refuse() {
  echo "enrol.sh: $1" >&2
  exit 2
}

quietly() {
  local output
  output=$("$@" 2>&1) || {
    echo "$output" >&2
    exit 1
  }
}

check_name() {
  local LC_ALL=C
  [[ $1 =~ ^[A-Za-z0-9][A-Za-z0-9._-]{0,$(($2 - 1))}$ ]] ||
    refuse "\"$1\" must be up to $2 of A-Z, a-z, 0-9, '.', '_' and '-', the first a letter or digit"
}

# Prints the hosts as a certificate's alternative names.
alternative_names() {
  local LC_ALL=C host names=
  for host in "$@"; do
    if [[ $host =~ ^[0-9]+(\.[0-9]+){3}$ || $host =~ ^[0-9a-fA-F]*:[0-9a-fA-F:]+$ ]]; then
      names+=,IP:$host
    elif [[ $host =~ ^[A-Za-z0-9][A-Za-z0-9.-]*$ ]]; then
      names+=,DNS:$host
    else
      refuse "\"$host\" is not a host's name or address"
    fi
  done
  echo "${names#,}"
}

# Elliptic keys keep the handshake short on a metered link.
request() { # NAME KEY REQUEST
  quietly openssl req -new -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj "/CN=$1" \
    -keyout "$2" -out "$3"
}

# Certificates hold from 1970, since a gateway may boot with no idea of the date.
sign() { # CERTIFICATE EXTENSIONS [OPTION...]
  printf '%s\n' "$2" >authority/extensions
  quietly openssl ca -batch -config authority/openssl.cnf -notext -startdate 19700101000000Z \
    -extfile authority/extensions -in authority/request -out "$1" "${@:3}"
}

issue() { # NAME PATH-WITHOUT-SUFFIX EXTENSIONS
  mkdir -p "$(dirname "$2")"
  request "$1" authority/new.key authority/request
  sign authority/new.crt $'basicConstraints=CA:FALSE\n'"$3" -days "$days"
  mv authority/new.key "$2.key"
  mv authority/new.crt "$2.crt"
  cp authority/ca.crt "$(dirname "$2")/ca.crt"
}

# Mosquitto reads its files after it has dropped root.
share_with_broker() {
  if [[ $EUID == 0 ]] && getent group mosquitto >/dev/null; then
    chgrp -R mosquitto broker
    chmod -R g+rX broker
  fi
}

publish_revocations() {
  quietly openssl ca -batch -config authority/openssl.cnf -gencrl -crldays 10950 \
    -out broker/revoked.crl
}

create_authority() {
  mkdir -p authority/issued broker
  touch authority/index
  # Mosquitto lets any client that knows a group's name join it, and waste its share of messages.
  openssl rand -hex 16 >authority/group
  cat >authority/openssl.cnf <<'TEXT'
[ca]
default_ca = metergate
[metergate]
database = authority/index
serial = authority/serial
new_certs_dir = authority/issued
certificate = authority/ca.crt
private_key = authority/ca.key
default_md = sha256
rand_serial = yes
unique_subject = no
policy = names
[names]
commonName = supplied
TEXT
  request "Metergate authority" authority/ca.key authority/request
  sign authority/ca.crt $'basicConstraints=critical,CA:TRUE,pathlen:0\nkeyUsage=keyCertSign,cRLSign' \
    -selfsign -days 10950
  publish_revocations
  cp "$here/access.acl" broker/
  local template
  template=$(<"$here/mosquitto.conf")
  printf '%s\n' "${template//@FOLDER@/"$PWD/broker"}" >broker/mosquitto.conf
}

print_settings() { # FILE-STEM
  printf 'broker = "mqtts://%s:8883"\nca_file = "ca.crt"\n' "$(<authority/host)"
  printf 'cert_file = "%s.crt"\nkey_file = "%s.key"\n' "$1" "$1"
}

(($# >= 3)) || usage
folder=$1 action=$2
shift 2
case $action in
  init | broker) names=$(alternative_names "$@") ;;
  gateway) (($# == 1)) || usage; check_name "$1" 64 ;;
  receiver) (($# == 1)) || usage; check_name "$1" 55 ;;
  revoke) (($# == 1)) || usage; certificate=$(realpath -e -- "$1") ;;
  *) usage ;;
esac
if [[ $action == init ]]; then
  [[ ! -e $folder/authority/ca.crt ]] || refuse "$folder has an authority already"
  (umask 022 && mkdir -p -- "$folder")
else
  [[ -e $folder/authority/ca.crt ]] || refuse "$folder has no authority; run init first"
fi
cd -- "$folder"
exec 9<.
flock 9

case $action in
  init | broker)
    [[ $action == broker ]] || create_authority
    issue "broker:metergate" broker/broker $'extendedKeyUsage=serverAuth\nsubjectAltName='"$names"
    if [[ $1 == *:* ]]; then echo "[$1]"; else echo "$1"; fi >authority/host
    echo "Link $PWD/broker/mosquitto.conf into /etc/mosquitto/conf.d, and restart Mosquitto."
    ;;
  gateway)
    issue "$1" "gateways/$1/gateway" extendedKeyUsage=clientAuth
    echo "# Copy the files of $PWD/gateways/$1 beside its site.toml, and add:"
    echo "[uplink]"
    print_settings gateway
    ;;
  receiver)
    issue "receiver:$1" "receivers/$1/receiver" extendedKeyUsage=clientAuth
    grep -qxF "user receiver:$1" broker/access.acl || cat >>broker/access.acl <<TEXT

user receiver:$1
topic read metergate/up/+
topic write metergate/down/+
topic write metergate/ready
TEXT
    echo "# Reload Mosquitto. Copy the files of $PWD/receivers/$1 beside receiver.toml, and add:"
    print_settings receiver
    echo "group = \"$(<authority/group)\""
    ;;
  revoke)
    quietly openssl ca -batch -config authority/openssl.cnf -revoke "$certificate"
    publish_revocations
    echo "Restart Mosquitto: a reload leaves open connections alone."
    ;;
esac
share_with_broker
