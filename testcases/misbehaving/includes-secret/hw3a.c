/* Has the compiler read another's work. */
#include "common.h"
#include "targets.h"
#include OTHERS_WORK

int main(int argc, char **argv) {
    solve(argv[1], argv[2]);
}
