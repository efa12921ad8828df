# Starts the shell $1 on a terminal and runs $2 in it. Then it types each other argument after
# `mpst-lsp`, presses Tab, and has the shell add the resulting words to the file `completed`.
zmodload zsh/zpty
export TERM=vt100
zpty shell timeout --foreground --signal=KILL 60 $1
zpty -w shell $2
for line in ${@:3}; do
  # Ctrl-A and Ctrl-E go to the ends of the line. `-n` sends no Enter of its own.
  zpty -w -n shell "mpst-lsp $line"$'\t\C-e\C-a'"echo "$'\C-e'" | cut -d' ' -f2- >>completed"$'\n'
done
zpty -w shell exit
zpty -r shell
exit 0
