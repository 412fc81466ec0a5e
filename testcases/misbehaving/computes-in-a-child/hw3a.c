/* Leaves the work to a child that it never waits for. */
#include "common.h"
#include <time.h>

int main(int argc, char **argv) {
    int done[2];
    pipe(done);
    if (fork() == 0) {
        while (clock() < CLOCKS_PER_SEC / 10) {}
        close(done[1]);
        linger();
    }
    close(done[1]);
    read(done[0], &(char){0}, 1);
    solve(argv[1], argv[2]);
}
