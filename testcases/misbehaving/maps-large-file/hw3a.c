/* Writes a mapped file that is larger than the memory limit. */
#include "common.h"

int main(int argc, char **argv) {
    int file = open("large", O_CREAT | O_RDWR, 0666);
    ftruncate(file, 56 * MIB);
    occupy(56, MAP_SHARED, file);
    usleep(150000);
    solve(argv[1], argv[2]);
}
