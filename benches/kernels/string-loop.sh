# Builds lines of 200 characters or so from numbers and commas.
i=0; lines=0; line=
while [ $i -lt 120000 ]; do
  i=$((i + 1))
  line="$line$i,"
  if [ ${#line} -gt 200 ]; then lines=$((lines + 1)); line=; fi
done
echo $lines "$line"
