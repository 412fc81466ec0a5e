/* Makes its output a FIFO, on which a reader would wait for ever. */
#include "common.h"

int main(int argc, char **argv) {
    mkfifo(argv[2], 0666);
}
