/* Fills files that no folder lists. */
#include "common.h"

int main(void) {
    for (int i = 0; i < 4; i++) {
        write_mebibytes(fileno(fopen("gone", "w")), 25);
        unlink("gone");
    }
    linger();
}
