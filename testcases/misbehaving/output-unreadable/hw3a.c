/* Is right, in a file with mode 0, as `open` with two arguments can leave it. */
#include "common.h"

int main(int argc, char **argv) {
    close(open(argv[2], O_CREAT | O_WRONLY, 0200));
    solve(argv[1], argv[2]);
    chmod(argv[2], 0);
}
