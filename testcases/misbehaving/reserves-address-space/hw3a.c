/* Has a 10 GB array that it barely touches, like the course's sequential code. */
#include "common.h"

int main(int argc, char **argv) {
    char *array = mmap(NULL, 10000L * MIB, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    memset(array, 1, 16 * MIB);
    solve(argv[1], argv[2]);
}
