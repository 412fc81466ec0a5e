/* Is right, then exits with 1. */
#include "common.h"

int main(int argc, char **argv) {
    solve(argv[1], argv[2]);
    return 1;
}
