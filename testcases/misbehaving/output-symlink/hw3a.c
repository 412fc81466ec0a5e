/* Makes its output a link to the right answer. */
#include "common.h"

int main(int argc, char **argv) {
    solve(argv[1], "real");
    symlink("real", argv[2]);
}
