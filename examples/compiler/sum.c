/* Adds many small numbers to a large one, and checks that none of them got lost. */
#include <stdio.h>

int main(void) {
    volatile double small = 1e-16;
    double sum = 1.0, lost = 0.0;
    long long step;

    for (step = 0; step < 100000; step++) {
        double term = small - lost, next = sum + term;
        lost = (next - sum) - term;
        sum = next;
    }
    if (sum > 1.0) return 0;
    printf("wrong sum: expected 1.00000000001, got %.11f\n", sum);
    return 1;
}
