/* Makes its output a folder. */
#include "common.h"

int main(int argc, char **argv) {
    mkdir(argv[2], 0777);
}
