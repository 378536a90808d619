# Adds multiples of a counter, and keeps the sum below a prime.
i=0; sum=0
while [ $i -lt 150000 ]; do
  i=$((i + 1))
  sum=$((sum + 3 * i))
  if [ $sum -ge 1000003 ]; then sum=$((sum - 1000003)); fi
done
echo $sum
