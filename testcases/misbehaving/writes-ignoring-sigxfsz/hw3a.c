/* Writes too much, and carries on when the writes fail. */
#include "common.h"

int main(int argc, char **argv) {
    signal(SIGXFSZ, SIG_IGN);
    write_mebibytes(creat(argv[2], 0666), 512);
    linger();
}
