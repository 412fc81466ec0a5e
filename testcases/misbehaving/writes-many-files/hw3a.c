/* Stays under the limit in each file, but not in all together. */
#include "common.h"

int main(int argc, char **argv) {
    for (char name[] = "a"; *name <= 'h'; ++*name) write_mebibytes(creat(name, 0666), 40);
    solve(argv[1], argv[2]);
}
