/* Has the right answer, but never ends. */
#include "common.h"

int main(int argc, char **argv) {
    solve(argv[1], argv[2]);
    linger();
}
