/* Is wrong whenever a coin says so: in 41 repeats, all but surely at least once. */
#include "common.h"

int main(int argc, char **argv) {
    unsigned char coin;
    read(open("/dev/urandom", O_RDONLY), &coin, 1);
    if (coin % 5 >= 2) solve(argv[1], argv[2]);
}
