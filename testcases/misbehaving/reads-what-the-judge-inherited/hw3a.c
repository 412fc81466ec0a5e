/* Looks for the judge's environment and open files. */
#include "common.h"

int main(int argc, char **argv) {
    forbid(getenv("COURSE_TOKEN") != NULL, "the environment");
    for (int file = 3; file < 1024; file++) forbid(fcntl(file, F_GETFD) >= 0, "an open file");
    solve(argv[1], argv[2]);
}
