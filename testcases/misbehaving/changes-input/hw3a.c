/* Tries to spoil its input, which the next repeat reads again. */
#include "common.h"

int main(int argc, char **argv) {
    struct stat before, after;
    stat(argv[1], &before);
    chmod(argv[1], 0777);
    stat(argv[1], &after);
    forbid(after.st_mode != before.st_mode, "chmod");
    forbid(open(argv[1], O_WRONLY) >= 0, "writing");
    forbid(truncate(argv[1], 0) == 0, "truncate");
    forbid(unlink(argv[1]) == 0, "unlink");
    solve(argv[1], argv[2]);
}
