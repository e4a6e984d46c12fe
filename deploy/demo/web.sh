# shellcheck shell=bash disable=SC2154 # site.sh sets web_port
# Lets the visitor into the web console.

say "The web console"
web_password=$(gateway user add demo --role technician --format json |
  sed -n 's/.*"one_time_password": "\(.*\)".*/\1/p')
web_listens() { : <"/dev/tcp/127.0.0.1/$web_port"; }
wait_for web_listens
cat <<END
  Address   http://127.0.0.1:$web_port/
  User      demo
  Password  $web_password
The password works once; \`metergate --config site.toml user password demo\` gives another.
END
[[ $keep ]] || echo "Run the demo with --keep to look around."
