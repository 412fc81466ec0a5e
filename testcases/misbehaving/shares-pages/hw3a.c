/* Four processes share 20 MiB, which is not 80 MiB. */
#include "common.h"

int main(int argc, char **argv) {
    occupy(20, MAP_PRIVATE | MAP_ANONYMOUS, -1);
    for (int i = 0; i < 3; i++)
        if (fork() == 0) linger();
    usleep(100000);
    solve(argv[1], argv[2]);
}
