/* Prints 200 MiB, and is right. */
#include "common.h"

int main(int argc, char **argv) {
    puts("the start");
    fflush(stdout);
    write_mebibytes(1, 100);
    write_mebibytes(2, 100);
    solve(argv[1], argv[2]);
}
