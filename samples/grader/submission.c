/* A student's answer to the problem in Collatz.cs. It has four faults, and one test case finds each. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void)
{
    long n;
    if (scanf("%ld", &n) != 1)
        return 1;

    /* A large n needs too much memory. A negative one gets none, and nothing checks. */
    size_t size = (n + 2) * sizeof(int);
    int *known = malloc(size);
    memset(known, -1, size);
    known[1] = 0;

    /* 32 bits are too few for some starts, and 0 never leaves the loop. */
    unsigned x = n;
    int steps = 0;
    while (x > n + 1 || known[x] < 0) {
        x = x % 2 ? 3 * x + 1 : x / 2;
        steps++;
    }

    printf("%d\n", steps + known[x]);
    return 0;
}
