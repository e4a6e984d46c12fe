# Bash completion for Metergate's programs. It asks the programs, so it needs no list of commands.
# shellcheck shell=bash

# Sets `typed` to the words up to the cursor, unquoted. Bash's own list is split at = and : too.
_metergate_words() {
  local line=${COMP_LINE:0:COMP_POINT} word='' quote='' char i
  typed=()
  for ((i = 0; i < ${#line}; i++)); do
    char=${line:i:1}
    if [[ $char == "\\" && $quote != "'" ]]; then
      word+=${line:++i:1}
    elif [[ $char == "$quote" ]]; then
      quote=''
    elif [[ -z $quote && $char == [\"\'] ]]; then
      quote=$char
    elif [[ -z $quote && ($char == [[:space:]] || ($char == = && $word == --*)) ]]; then
      [[ -z $word ]] || typed+=("${word/#\~\//$HOME/}")
      word=''
    else
      word+=$char
    fi
  done
  typed+=("$word")
  open_quote=$quote
}

_metergate() {
  local typed open_quote answer word
  _metergate_words
  mapfile -t answer < <("${typed[0]}" --complete "${typed[@]:1}" 2>/dev/null)
  COMPREPLY=()
  [[ ${answer[0]-} != paths ]] || compopt -o default 2>/dev/null
  for word in "${answer[@]:1}"; do
    # Bash replaces only what follows a colon, unless the word is in quotes.
    if [[ -z $open_quote ]]; then
      [[ ${typed[-1]} != *:* ]] || word=${word#"${typed[-1]%:*}:"}
      printf -v word %q "$word"
    fi
    COMPREPLY+=("$word")
  done
}

# The other programs: options and commands are read from their help.
_metergate_from_help() {
  local typed open_quote help word offered
  _metergate_words
  local asked=("${typed[0]}")
  help=$("${asked[@]}" --help 2>/dev/null)
  for word in "${typed[@]:1:${#typed[@]}-2}"; do
    sed -n '/^Subcommands:/,/^$/s/^  \([^ ]*\) .*/\1/p' <<<"$help" | grep -qxF -- "$word" || continue
    asked+=("$word")
    help=$("${asked[@]}" --help 2>/dev/null)
  done
  case ${typed[-2]} in
    -c | --config | --control | --csv | --pty | --out) offered='' ;;
    --format) [[ $1 == *-sim ]] && offered='8N1 8E1 8O1 8N2' || offered='table json csv' ;;
    --channel) offered='active-import active-export reactive-import reactive-export' ;;
    --meter) offered=$(sed -n 's/^Models: //p' <<<"$help" | tr -d ,) ;;
    *) offered=$(sed -n '/^Subcommands:/,/^$/s/^  \([^ ]*\) .*/\1/p' <<<"$help"
      grep -oE -- '--[a-z][a-z-]*' <<<"$(grep '^ *-' <<<"$help")") ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$offered" -- "${typed[-1]}")
}

complete -F _metergate metergate
complete -o default -F _metergate_from_help metergated metergate-receiver metergate-sim
