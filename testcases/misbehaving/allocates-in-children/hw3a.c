/* Stays under the limit in each process, but not in all together. */
#include "common.h"

int main(void) {
    fork();
    fork();
    occupy(20, MAP_PRIVATE | MAP_ANONYMOUS, -1);
    linger();
}
