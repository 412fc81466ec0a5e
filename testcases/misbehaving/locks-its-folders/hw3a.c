/* Leaves folders that their owner cannot enter, which must still be removed. */
#include "common.h"

int main(int argc, char **argv) {
    mkdir("outer", 0700);
    mkdir("outer/inner", 0700);
    mkdir("outer/empty", 0500);
    creat("outer/inner/file", 0);
    chmod("outer/inner", 0500);
    solve(argv[1], argv[2]);
}
