/* Takes far more memory than the limit. */
#include "common.h"

int main(void) {
    for (int i = 0; i < 64; i++) occupy(8, MAP_PRIVATE | MAP_ANONYMOUS, -1);
    linger();
}
