/* The sieve of Eratosthenes, run many times on one array. Prints the primes found, summed over all rounds. */
#include <stdio.h>

enum { SIZE = 50000, ROUNDS = 400 };
static double flags[SIZE + 1];

int main(void) {
    long total = 0;
    for (int round = 0; round < ROUNDS; round++) {
        for (int i = 1; i <= SIZE; i++) flags[i] = 1;
        for (int i = 2; i <= SIZE; i++) {
            if (flags[i] != 1) continue;
            total++;
            for (int k = i + i; k <= SIZE; k += i) flags[k] = 0;
        }
    }
    printf("%ld\n", total);
}
