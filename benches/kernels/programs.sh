# Starts 1,000 programs. The path keeps the shell from using its own `true`.
i=0
while [ $i -lt 1000 ]; do /bin/true; i=$((i + 1)); done
echo $i
