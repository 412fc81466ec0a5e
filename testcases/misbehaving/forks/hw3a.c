/* On the first case, doubles its processes eight times. */
#include "common.h"

int main(int argc, char **argv) {
    if (is_first_case(argv[1])) {
        for (int round = 0; round < 8; round++) fork();
        linger();
    }
    solve(argv[1], argv[2]);
}
