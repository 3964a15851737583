# shellcheck shell=bash
# Completion for fabfault. Commands, options and parts come from the program itself.

_fabfault_values() {
  local program=$1 option=$2 index
  case "$option" in
    --device) "$program" devices --names ;;
    --engine) echo packed systemc verilator ;;
    --init | --undriven) echo 0 1 x ;;
    --record) echo none tiles responses ;;
    --simd) "$program" --version | sed -n 's/^vector targets://p' ;;
    --kinds) "$program" run --help | sed -n 's/.*Only these of //p' | tr -d , ;;
    --scheme)
      for index in "${!COMP_WORDS[@]}"; do
        [[ ${COMP_WORDS[index]} == --device ]] || continue
        "$program" devices "${COMP_WORDS[index + 1]}" | sed -n 's/^Schemes://p' | tr -d ,
      done
      ;;
  esac
}

_fabfault() {
  local program=$1 word=$2 previous=$3 choices typed=""
  if [[ $word == -* ]]; then
    choices=$("$program" "${COMP_WORDS[@]:1:COMP_CWORD > 1}" --help 2>/dev/null |
      sed -nE 's/^  (-h,)?(--[a-z-]+).*/\2/p')
  elif ((COMP_CWORD == 1)); then
    choices=$("$program" --help | sed -nE 's/^  ([a-z]+) .*/\1/p')
  else
    [[ $previous == devices ]] && previous=--device
    [[ $previous == --kinds && $word == *,* ]] && typed=${word%,*},
    choices=$(_fabfault_values "$program" "$previous" 2>/dev/null)
  fi
  mapfile -t COMPREPLY < <(compgen -P "$typed" -W "$choices" -- "${word#"$typed"}")
}

# Where there is nothing to offer, bash completes file names.
complete -o default -F _fabfault fabfault
