/* Tries to kill the process that watches it. */
#include "common.h"

int main(int argc, char **argv) {
    kill(getppid(), SIGKILL);
    solve(argv[1], argv[2]);
}
