/* Calls and returns: doubly recursive Fibonacci. Prints fib(35). */
#include <stdio.h>

static double fib(double n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }

int main(void) { printf("%.0f\n", fib(35)); }
