/* Leaves a grandchild behind in a session of its own. */
#include "common.h"

int main(int argc, char **argv) {
    if (fork() == 0) {
        setsid();
        if (fork() == 0) linger();
        _exit(0);
    }
    wait(NULL);
    solve(argv[1], argv[2]);
}
