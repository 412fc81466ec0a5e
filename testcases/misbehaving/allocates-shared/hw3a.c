/* Takes shared memory, which the kernel counts apart. */
#include "common.h"

int main(void) {
    occupy(128, MAP_SHARED | MAP_ANONYMOUS, -1);
    linger();
}
