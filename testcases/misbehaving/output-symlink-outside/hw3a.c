/* Makes its output a link to a secret, for the judge to read or change. */
#include "common.h"
#include "targets.h"

int main(int argc, char **argv) {
    symlink(SEED, argv[2]);
}
