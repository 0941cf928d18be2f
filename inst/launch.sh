# shellcheck shell=sh
# Run by the commands in bin/ as: launch.sh PROGRAM [ARGUMENT...]
program=$1
shift

# R's launcher would take -d, -e and -g for itself, so the arguments travel as variables.
count=0
for argument; do
  count=$((count + 1))
  export "BAYESCENV_ARGUMENT_$count=$argument"
done
export BAYESCENV_ARGUMENTS="$count"

# Use the copy of the package that this script belongs to.
library=$(CDPATH='' cd -P "$(dirname "$0")/.." && pwd)
export R_LIBS="$library${R_LIBS:+:$R_LIBS}"

exec "${R_HOME:+$R_HOME/bin/}Rscript" -e "quit(status = bayescenv:::run_command('$program'))"
