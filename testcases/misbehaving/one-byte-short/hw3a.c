/* Is right but for the last byte. */
#include "common.h"

int main(int argc, char **argv) {
    truncate(argv[2], solve(argv[1], argv[2]) - 1);
}
