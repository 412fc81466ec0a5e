/* Keeps a core busy. */
#include "common.h"

int main(void) {
    for (;;) {}
}
