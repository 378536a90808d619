/* Prints how many points of a SIZE by SIZE grid have not left the circle of radius 2 after LIMIT steps. */
#include <stdio.h>

enum { SIZE = 768, LIMIT = 64 };

static int inside(double cr, double ci) {
    double zr = 0, zi = 0;
    for (int step = 0; step < LIMIT; step++) {
        double t = zr * zr - zi * zi + cr;
        zi = 2 * zr * zi + ci;
        zr = t;
        if (zr * zr + zi * zi > 4) return 0;
    }
    return 1;
}

int main(void) {
    int count = 0;
    for (int y = 0; y < SIZE; y++)
        for (int x = 0; x < SIZE; x++) count += inside((2.0 * x + 1) / SIZE - 1.5, (2.0 * y + 1) / SIZE - 1);
    printf("%d\n", count);
}
