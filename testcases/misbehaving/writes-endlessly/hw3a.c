/* Writes far more than any answer. */
#include "common.h"

int main(int argc, char **argv) {
    write_mebibytes(creat(argv[2], 0666), 512);
}
