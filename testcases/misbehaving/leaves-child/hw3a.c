/* Leaves a child behind that holds stdout. */
#include "common.h"

int main(int argc, char **argv) {
    if (fork() == 0) linger();
    solve(argv[1], argv[2]);
}
